"""From spans and a plan to a verdict and limits, on arrays, with no loop over lots or rows."""
