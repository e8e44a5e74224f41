"""Rules for units that may have had less time, or less stress, than was read."""
