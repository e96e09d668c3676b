"""Each form of result in sentences, for the terminal, for Jupyter and for the report."""
