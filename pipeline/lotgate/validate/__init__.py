"""Pandera's schemas, each lot's checks, and the doubts."""
