"""Published figures beside computed ones. `python -m benchmarks.validation` writes the page."""
