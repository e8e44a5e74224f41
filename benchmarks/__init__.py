"""Measurements that the docs quote. None is part of the installed package."""
