"""The TOML config. It holds nothing of the state of one run."""
