"""From a grid to one table with named columns, of which the meaning is still open."""
