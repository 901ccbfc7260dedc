"""The direct method: Runge-Kutta parallel shooting, solved by IPOPT. Only it imports CasADi.

A particle swarm proposes starts (`initial_guess`). Each is solved on a coarse mesh with a free
throttle. The best is cut into burns and coasts with free switching times (`switches`), and solved
on finer meshes (`mesh_refinement`) until an independent integration of its thrust agrees
(`replay`). `parallel_shooting` has the equations of a leg, and `transcription` those of a route.
`smooth_engine` is the propulsion model as IPOPT needs it, and `constraints` has its limits.
"""

from workbench.solvers.lowthrust.direct.solve import solve_direct

__all__ = ["solve_direct"]
