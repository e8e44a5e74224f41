"""What each column of a sheet means: its role, and its numbers, dates, units or statuses, validated."""
