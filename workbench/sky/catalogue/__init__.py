"""The catalogue of asteroids: where it is kept, finding a body in it, and updating it."""

from workbench.sky.catalogue.lookup import find_orbit

__all__ = ["find_orbit"]
