"""Formulas written once: their operations, and the compiled kernel that differentiates them."""
