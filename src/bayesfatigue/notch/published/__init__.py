"""The published fits for the optimal V-notched bar."""
