"""The methods' own error, measured on the notch database: the source of the defaults."""
