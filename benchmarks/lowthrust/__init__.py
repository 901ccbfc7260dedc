"""Benchmarks of the low-thrust methods, and of the searches built on them."""
