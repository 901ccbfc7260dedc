"""Gravity of the Sun and planets, non-gravitational forces, and propagation under them."""
