"""The analysis of a notch study."""
