"""The direct method: Runge-Kutta parallel shooting, solved by IPOPT. CasADi is used here alone.

A swarm proposes starts (`starts`). Each is solved on a coarse mesh with a free throttle. The best
is cut into burns and coasts with free switching times (`mesh`), and solved on finer meshes until
an independent integration of its thrust agrees (`replay`).
"""

from workbench.solvers.lowthrust.direct.solve import solve_direct

__all__ = ["solve_direct"]
