"""Speed, memory and convergence measurements. Run them with `python -m benchmarks`."""
