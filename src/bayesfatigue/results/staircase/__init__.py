"""The result of a staircase: the strength at one life."""
