"""Rules for units, or hours, that may have been counted more than once."""
