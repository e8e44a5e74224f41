"""Read the logs and the lots file: open each, get its `Reading`, type its columns, and validate them."""
