"""From tests to a result's tree: one analysis for curves and staircases, and one for notches."""
