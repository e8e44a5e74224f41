"""Helpers on Arrow columns, which every stage shares."""
