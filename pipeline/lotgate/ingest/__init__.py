"""From sources to typed records: files, cells, columns and layouts."""
