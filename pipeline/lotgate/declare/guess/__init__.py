"""All guessing: from a sheet and a partial config to a `Reading`. Nothing here reads a log of a strict format."""
