"""The direct method, under the name by which it was first released."""

from workbench.solvers.lowthrust.direct import solve_direct

__all__ = ["solve_direct"]
