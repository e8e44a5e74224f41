"""From the canonical table to a decision for each lot, on arrays, with no loop over lots or rows."""
