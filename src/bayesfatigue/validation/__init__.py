"""The evidence: the papers' tables, the notch database, coverage and calibration."""
