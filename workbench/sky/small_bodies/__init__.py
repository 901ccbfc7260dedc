"""Asteroids and comets: their names, orbits, motion, sizes and close approaches."""
