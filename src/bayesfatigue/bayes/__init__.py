"""Bayesian models, their priors, sampling and diagnostics."""

from bayesfatigue.compute.cache import redirect_unwritable_caches

redirect_unwritable_caches()  # before anything here imports ArviZ, nutpie or PyMC
