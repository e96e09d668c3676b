"""Studies: their description, its validation, and the steps that run them."""
