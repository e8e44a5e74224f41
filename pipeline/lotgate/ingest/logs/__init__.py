"""Read the logs and the lots file: open each, get its `FileFormat`, type its columns, and validate them."""
