"""Find files and open them: paths, URLs, gzip, encodings, text, Parquet and workbooks. The result is a `Sheet`."""
