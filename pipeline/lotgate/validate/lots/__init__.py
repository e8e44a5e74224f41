"""The lots of a run: who they are, which plan each has, and whether its log can be decided under it."""
