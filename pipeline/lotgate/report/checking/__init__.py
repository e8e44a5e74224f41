"""Stored reports, held against their inputs and against each other."""
