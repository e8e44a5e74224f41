"""A period's results by supplier, customer or month, from a ledger or a report folder."""
