"""The decisions table: the engine's results for sound lots, joined with the invalid ones and the findings."""
