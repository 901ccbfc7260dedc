"""Flights by impulses: their nonlinear program, its solver, the primer vector and route search."""
