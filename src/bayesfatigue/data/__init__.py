"""What was tested: test tables, strength summaries and stress paths, with their readers."""
