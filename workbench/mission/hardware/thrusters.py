"""Electric thrusters, as thrust and mass flow against the power that one of them takes."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from workbench.kernels.jit import Array
from workbench.kernels.propulsion.thrusters import curve_of_fits, curve_of_points
from workbench.kernels.units import G0_M_S2
from workbench.mission.error_messages import KeyProblem
from workbench.mission.hardware.names import known_name
from workbench.mission.parts.about import about
from workbench.mission.parts.fields import IspS, Number, Table, listed

MOST_POINTS = 40
# Of jet power over input power. Watts for kW, or newtons for mN, bring any thruster below it.
_LEAST_EFFICIENCY = 1e-3
_LISTED = BeforeValidator(listed)
_Amount = Annotated[Number, Field(ge=1e-6, le=1e6)]


class OperatingPoints(Table):
    """A thruster of the user's own. The three lists are the columns of a table, in any order."""

    power_kw: Annotated[tuple[_Amount, ...], _LISTED, Field(max_length=MOST_POINTS)] = about(
        "Table's powers", "The power that one thruster takes at each operating point."
    )
    thrust_mn: Annotated[tuple[_Amount, ...], _LISTED, Field(max_length=MOST_POINTS)] = about(
        "Table's thrusts", "The thrust of one thruster at each power."
    )
    isp_s: Annotated[tuple[IspS, ...], _LISTED, Field(max_length=MOST_POINTS)] = about(
        "Table's impulses", "The specific impulse at each power."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if not self.power_kw:
            raise KeyProblem("power_kw", "the list is empty; give at least one operating point")
        for key in ("thrust_mn", "isp_s"):
            if len(getattr(self, key)) != len(self.power_kw):
                raise KeyProblem(key, f"give one value for each power, {len(self.power_kw)} in all")
        powers_kw = np.sort(self.power_kw)
        for twice_kw in powers_kw[1:][np.diff(powers_kw) < 1e-6 * powers_kw[1:]]:
            raise KeyProblem("power_kw", f"{twice_kw:g} kW is listed twice; keep one point for it")
        for power_kw, thrust_mn, isp_s in zip(
            self.power_kw, self.thrust_mn, self.isp_s, strict=True
        ):
            jet_kw = 0.5e-6 * thrust_mn * isp_s * G0_M_S2
            if not _LEAST_EFFICIENCY * power_kw <= jet_kw <= power_kw:
                raise KeyProblem(
                    "thrust_mn",
                    f"{thrust_mn:g} mN at {isp_s:g} s is a jet of {jet_kw:.3g} kW, "
                    f"{'more than' if jet_kw > power_kw else 'next to none of'} the "
                    f"{power_kw:g} kW put in; check that the table is in kW, mN and s",
                )
        return self


class Fit(NamedTuple):
    """Polynomials in kW, with the constant term first."""

    source: str
    range_kw: tuple[float, float]
    thrust_mn: tuple[float, ...]
    flow_mg_s: tuple[float, ...]


class Measured(NamedTuple):
    source: str
    points: tuple[tuple[float, float, float], ...]  # kW, mN and s


THRUSTERS: dict[str, Fit | Measured] = {
    "NSTAR": Fit(
        "The fit in NASA's EMTG",
        (0.525, 2.6),
        (26.337459, -51.694393, 90.486509, -36.720293, 5.145602),
        (2.506, -5.3568, 6.2539, -2.5372, 0.36985),
    ),
    "NEXT-C": Fit(
        "The high-impulse fit in NASA's EMTG",
        (0.64, 7.36),
        (3.68945763, 40.543251, -7.91621814, 1.72548416, -0.111563126),
        (2.22052155, -0.180919262, 0.027771576, 0.029887398, -0.002913991),
    ),
    "BPT-4000": Fit(
        "The high-thrust fit in NASA's EMTG",
        (0.302, 4.839),
        (-8.597025, 77.342132, -2.118891, -1.15094, 0.17387),
        (0.352444, 6.847936, -1.632373, 0.235144, -0.011949),
    ),
    "AEPS": Measured(
        "Operating points from Hofer (2019)",
        (
            (2.7, 167.5, 1760),
            (6.3, 395.5, 1960),
            (8.3, 479.1, 2321),
            (10.4, 545.7, 2595),
            (12.5, 612.9, 2826),
        ),
    ),
    "BIT-3": Measured(
        "Operating points from Tsay (2022)",
        ((0.055, 0.66, 1290), (0.065, 0.89, 1740), (0.075, 1.1, 2150)),
    ),
    "PPS-5000": Measured(
        "Operating points from Duchemin (2019)",
        ((2.5, 150, 1595), (4, 240, 1700), (5, 285, 1760)),
    ),
}


def _name_or_table(given: Any) -> Any:
    """Choosing here keeps the two kinds of the union out of the messages."""
    if isinstance(given, str):
        return known_name(given, THRUSTERS, "thruster")
    if not isinstance(given, Mapping | OperatingPoints):
        raise ValueError(
            f'{given!r:.40} is not a thruster; give a name, like "NSTAR", or a table with the '
            "lists power_kw, thrust_mn and isp_s"
        )
    return OperatingPoints.model_validate(given)


Thruster = Annotated[str | OperatingPoints, BeforeValidator(_name_or_table)]


@lru_cache(maxsize=32)
def curve_of(thruster: str | OperatingPoints) -> Array:
    """Thrust in N and flow in g/s, whose ratio is in km/s. Callers share the array."""
    if isinstance(thruster, OperatingPoints):
        points = np.c_[thruster.power_kw, thruster.thrust_mn, thruster.isp_s]
    elif isinstance(known := THRUSTERS[thruster], Measured):
        points = np.array(known.points)
    else:
        thrust_n, flow_g_s = np.array([known.thrust_mn, known.flow_mg_s]) / 1e3
        return curve_of_fits(*known.range_kw, thrust_n, flow_g_s)
    power_kw, thrust_mn, isp_s = points[np.argsort(points[:, 0])].T
    return curve_of_points(power_kw, thrust_mn / 1e3, thrust_mn / (G0_M_S2 * isp_s))
