"""What every fit yields: the stress that a share of parts bears for a life, and its inverse."""
