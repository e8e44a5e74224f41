"""All guessing: from a sheet and a partial config to a `FileFormat`. Nothing here reads a log of a strict format."""
