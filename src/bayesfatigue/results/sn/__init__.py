"""The result of a P-S-N fit."""
