"""Design each kind of plan, and reduce it to a rule. `kinds.py` lists them."""
