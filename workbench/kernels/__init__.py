"""Compiled numerics on plain floats and arrays, in canonical units."""
