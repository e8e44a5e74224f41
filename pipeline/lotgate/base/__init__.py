"""Types and helpers that several stages share."""
