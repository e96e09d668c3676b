"""Bytes to a grid of cells: decoding, splitting, workbooks, numerals and limits."""
