"""Mathematics on arrays: no files, no DataFrames, no printing."""
