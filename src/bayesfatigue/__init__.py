"""Bayesian fatigue design."""
