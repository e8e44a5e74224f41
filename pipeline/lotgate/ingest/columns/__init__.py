"""From a sheet and its `FileFormat` to typed, validated columns: numbers, dates, units, names and statuses."""
