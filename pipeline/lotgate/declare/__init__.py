"""All guessing, and `init --from`, which turns guesses into a format for a person to confirm."""
