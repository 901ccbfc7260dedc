"""The two-body problem: Kepler's equation, elements, hyperbolic fly-bys and the MOID."""
