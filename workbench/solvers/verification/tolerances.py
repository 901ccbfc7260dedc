"""How large a residual may be. docs/theory/audit.md has the measurements behind these."""

from typing import NamedTuple


class Tolerance(NamedTuple):
    miss_km: float  # at the end of a leg that is flown from its start
    miss_m_s: float
    initial_error_m_s: float  # a sensitive leg may miss by what this error at its start causes
    defect_km: float  # summed over a leg, flown from each sample to the next
    defect_m_s: float
    mass: float  # share of the leg's first mass
    nodes: int  # samples that the thrust is interpolated through
    thruster: float  # share of a thruster's thrust, specific impulse and least power


_EXACT = Tolerance(10.0, 0.002, 5e-5, 1.0, 0.002, 1e-7, 6, 1e-6)
# The direct method's states are those of its mesh, and its thrust has corners between segments.
# It also rounds the corner at a thruster's greatest power.
BY_METHOD = {"direct": Tolerance(1000.0, 0.2, 2e-3, 5000.0, 0.5, 1e-5, 6, 1e-3)}

# What solvers accept, 10 km and 0.002 m/s, and the error of the tables in which they read a body.
MEETING_KM, MEETING_M_S = 11.0, 0.003
# Those tables are cubics through daily states, too coarse for Mercury and the Moon. In km and m/s.
TABLE_ERROR = {"mercury": (25.0, 0.06), "moon": (8.0, 0.04)}
DATE_S = 1.0
SHARE = 1e-6  # of the thrust or of the mass
ANGLE_DEG = 1e-6
SUN_DISTANCE_AU = 1e-4
QUADRATURE = 2e-4  # share of the thrusters' delta-v, which is a sum over the samples


def tolerance_of(method: str) -> Tolerance:
    return BY_METHOD.get(method, _EXACT)
