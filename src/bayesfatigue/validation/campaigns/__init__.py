"""Real campaigns: scoring a law on tests that it has not seen, and learning priors from them."""
