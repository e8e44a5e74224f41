"""From sound lots to verdicts and limits, and then to groups, forecasts and fits."""
