"""From logs to a strict format, for a person to confirm: `init --from`, and the questions of `check`."""
