"""The report folder: one module a format, and the reading of stored reports."""
