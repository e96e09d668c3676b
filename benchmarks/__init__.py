"""Speed and memory against plain scripts and other packages. Run `python -m benchmarks`."""
