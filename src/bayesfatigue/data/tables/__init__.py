"""A grid of cells to named columns with units: the header, the body and the selection."""
