"""The result of a notch study."""
