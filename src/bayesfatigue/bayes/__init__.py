"""Bayesian models, their priors, sampling and diagnostics."""
