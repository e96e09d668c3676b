"""Deterministic P-S-N laws, the defect distribution and the one likelihood built from them."""
