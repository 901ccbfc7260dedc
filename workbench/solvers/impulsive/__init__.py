"""Impulsive trajectories: Lambert arcs, grids of them, and stopovers."""
