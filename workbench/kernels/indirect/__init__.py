"""The indirect method, compiled: Pontryagin's equations, shooting and continuation."""
