"""Rules for failures that the data shows, and the reading left out."""
