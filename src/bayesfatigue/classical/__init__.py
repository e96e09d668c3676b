"""The papers' estimators: skew-normal, Monte Carlo, maximum likelihood, LRCB and bootstrap."""
