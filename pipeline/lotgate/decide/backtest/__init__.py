"""What another plan, or switching, would have done on past lots."""
