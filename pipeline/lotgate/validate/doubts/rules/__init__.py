"""One module a rule. `doubts/registry.py` says what a module may hold."""
