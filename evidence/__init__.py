"""Long studies on simulated data, whose figures stand in docs/validation.md."""
