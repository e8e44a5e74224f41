"""The ledger: what earlier nights saw, and what people decided. `status` and `review` must not import pandas."""
