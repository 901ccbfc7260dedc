"""The catalogue of asteroids: where it is kept, finding a body in it, and bringing it up to date."""

from workbench.sky.catalogue.lookup import find_orbit

__all__ = ["find_orbit"]
