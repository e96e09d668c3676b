"""What can be asked of a result. Each question is written once, against a `Strength`."""
