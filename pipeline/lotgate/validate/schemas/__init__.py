"""The Pandera schemas of the log, the lots file and the decisions: the one place where their rules stand."""
