"""Find where a file's table begins, and give its columns their roles. The results are plain data."""
