"""From files to one canonical table, plus findings."""
