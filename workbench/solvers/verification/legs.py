"""Whether each leg follows from its thrust."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from workbench.kernels.propulsion.engine import Engine
from workbench.kernels.units import G0_M_S2
from workbench.sky.planets import PLANETS, Planet, block_of, block_table
from workbench.sky.time import jd_from_time, time_from_jd
from workbench.solvers.verification import tolerances
from workbench.solvers.verification.checks import Check, excess, largest
from workbench.solvers.verification.propagation import Flown, Forces, Vector, fly
from workbench.solvers.verification.record import Record, Samples
from workbench.solvers.verification.stops import Stop
from workbench.solvers.verification.tolerances import Tolerance

_EARTH_SYSTEM = frozenset({"earth", "moon", "earth-moon"})
_NO_VARIATION, _VARIATION_M_S = (0.0, 0.0, 0.0), 1e-3
_NO_PLANETS = 0.0, np.zeros((2, 0, 6)), np.zeros(0), np.zeros(0)
_NO_FLOW = np.zeros(0)


def forces_of(mission: Any, engine: Engine, stops: Sequence[Stop], record: Record) -> Forces:
    """`engine` is in newtons and km/s."""
    kg_per_newton_s = 1e-3 / engine.exhaust_speed if engine.is_ideal else 0.0
    if not (names := mission.model.perturbers):
        is_chemical = hasattr(mission, "spacecraft") and mission.spacecraft.is_chemical
        return Forces(kg_per_newton_s, *_NO_PLANETS, is_chemical)
    met = {stop.body.name for stop in stops if isinstance(stop.body, Planet)}
    met |= _EARTH_SYSTEM if met & _EARTH_SYSTEM else set()
    ends_jd = sorted((record.legs[0].jd[0], record.legs[-1].jd[-1]))
    table = _planets(names, *(block_of(time_from_jd(jd)) for jd in ends_jd))
    return Forces(kg_per_newton_s, *table, np.array([name in met for name in names], float))


@lru_cache(maxsize=8)
def _planets(names: tuple[str, ...], first: int, last: int) -> tuple[float, np.ndarray, np.ndarray]:
    planets = [PLANETS[name] for name in names]
    table = block_table(planets, first, last)
    gm_km3_s2 = np.array([planet.gm_km3_s2 for planet in planets])
    return round(jd_from_time(table.start), 3), table.states, gm_km3_s2


def flown_legs(record: Record, forces: Forces) -> list[Flown]:
    nodes = tolerances.tolerance_of(record.method).nodes
    return [flown_leg(leg, forces, nodes) for leg in record.legs]


def flown_leg(
    leg: Samples, forces: Forces, nodes: int, variation_km_s: Vector = _NO_VARIATION
) -> Flown:
    flow_kg_s = _NO_FLOW
    if not forces.kg_per_newton_s:
        thrust_n = np.linalg.norm(leg.thrust_n, axis=1)
        isp_s = np.nan if leg.isp_s is None else np.where(leg.isp_s > 0, leg.isp_s, np.nan)
        flow_kg_s = np.where(thrust_n == 0, 0.0, thrust_n / (G0_M_S2 * isp_s))
    return fly(leg.jd, leg.states, leg.thrust_n, flow_kg_s, forces, nodes, variation_km_s)


def motion_checks(
    name: str, leg: Samples, flown: Flown, forces: Forces, allowed: Tolerance
) -> list[Check]:
    miss_km, miss_m_s = math.hypot(*flown.miss_km), 1e3 * math.hypot(*flown.miss_km_s)
    most_km, most_m_s = allowed.miss_km, allowed.miss_m_s
    if miss_km > most_km or miss_m_s > most_m_s:
        initial_error_m_s = allowed.initial_error_m_s + 1e3 * flown.rounding_km_s
        km, m_s = _sensitivity(leg, flown, forces, allowed.nodes)
        most_km, most_m_s = (
            max(most_km, initial_error_m_s * km),
            max(most_m_s, initial_error_m_s * m_s),
        )
    departs, misses = "the samples depart from the equations of motion", "flown again, it misses"
    defect_m_s = 1e3 * flown.defect_km_s
    return [
        Check(f"{name} velocity defect", defect_m_s, allowed.defect_m_s, "m/s", departs),
        Check(f"{name} position defect", flown.defect_km, allowed.defect_km, "km", departs),
        Check(f"{name} position miss", miss_km, most_km, "km", misses),
        Check(f"{name} velocity miss", miss_m_s, most_m_s, "m/s", misses),
    ]


def _sensitivity(leg: Samples, flown: Flown, forces: Forces, nodes: int) -> tuple[float, float]:
    """How far the end moves, in km and in m/s, for each m/s at the start."""
    variations_km_s = (1e-3 * _VARIATION_M_S * np.eye(3)).tolist()
    varied = [flown_leg(leg, forces, nodes, (x, y, z)) for x, y, z in variations_km_s]
    km = math.hypot(*(math.dist(each.miss_km, flown.miss_km) for each in varied))
    km_s = math.hypot(*(math.dist(each.miss_km_s, flown.miss_km_s) for each in varied))
    return km / _VARIATION_M_S, 1e3 * km_s / _VARIATION_M_S


def mass_check(name: str, leg: Samples, flown: Flown, allowed: Tolerance) -> Check:
    most_kg = allowed.mass * abs(float(leg.states[0, 6])) or math.nan
    fault = "the mass differs from what the thrust burns at its specific impulse"
    return Check(f"{name} mass defect", flown.defect_kg, most_kg, "kg", fault)


def revolutions_check(most: int, flown: Sequence[Flown]) -> Check:
    swept_deg = math.degrees(largest([leg.swept_rad for leg in flown]))
    fault = f"a leg goes beyond its {360 * (most + 1)} degrees about the Sun"
    over_deg = excess(swept_deg, 360 * (most + 1))
    return Check("model.max_revolutions", over_deg, tolerances.ANGLE_DEG, "deg", fault)
