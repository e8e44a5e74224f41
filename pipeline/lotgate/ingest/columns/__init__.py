"""From a sheet and its `Reading` to typed, validated columns: numbers, dates, units, names and statuses."""
