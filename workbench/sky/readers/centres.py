"""The origins that a file may use, by NAIF id, and states moved from them to the Sun."""

import re

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import SUN_GM_KM3_S2
from workbench.sky.frames import ecliptic_from_equatorial
from workbench.sky.planets import BARYCENTRE, FIRST_JD, LAST_JD, MASSIVE, PLANETS
from workbench.sky.time import time_from_jd

SUN, SSB, EARTH = 10, 0, 399
# Mars lies within a metre of its barycentre; the giants do not.
BODIES = {planet.segments[-1][1]: planet for planet in PLANETS.values()}
BODIES |= {199: PLANETS["mercury"], 299: PLANETS["venus"], 499: PLANETS["mars"], SSB: BARYCENTRE}
_PLUTO_GM_KM3_S2 = 975.5  # DE440
# Barycentric elements are for the mass of the whole solar system, in Horizons and in Sorcha.
TOTAL_GM = 1 + sum(planet.gm for planet in MASSIVE) + _PLUTO_GM_KM3_S2 / SUN_GM_KM3_S2
_GIANTS = ("jupiter", "saturn", "uranus", "neptune")
IDS = {
    **{body.name.replace("-", ""): id for id, body in BODIES.items() if body.name not in _GIANTS},
    **{f"{body.name}barycenter": id for id, body in BODIES.items() if 0 < id < 10},
    **dict.fromkeys(["sun", "sol", "helio", "heliocentric", "heliocenter"], SUN),
    **dict.fromkeys(["ssb", "bary", "barycentric", "barycenter", "solarsystembarycenter"], SSB),
    **dict.fromkeys(["geo", "geocentric", "geocenter"], EARTH),
    **dict.fromkeys(["emb", "earthbarycenter", "earthmoonbarycenter"], 3),
}


def squashed(label: str) -> str:
    """A label in lower case and American spelling, without spaces or punctuation."""
    return re.sub("centre", "center", re.sub(r"[\W_]", "", label.lower()))


def centre_id(label: str) -> int | None:
    """The id of a centre such as `Sun`, `500@10` or `Earth (399)`; None if it is not in DE440."""
    if found := re.fullmatch(r"(?:(?:500)?@)?(\d{1,9})(?:\.0)?|.*\((\d{1,9})\)", label.strip()):
        id = int(found[1] or found[2])
        return id if id == SUN or id in BODIES else None
    return IDS.get(squashed(label.removeprefix("500@")))


def heliocentric(states: Array, equatorial: Array, centres: Array, jd_tdb: Array) -> Array:
    """Heliocentric ecliptic states. A NaN among the flags or the ids means no change."""
    states, turned = states.copy(), equatorial == 1
    states[turned] = ecliptic_from_equatorial(states[turned])
    for id in BODIES.keys() & set(np.unique(centres).tolist()):
        covered = np.nan_to_num(jd_tdb[centres == id]).clip(FIRST_JD, LAST_JD)
        states[centres == id] += BODIES[id].states(time_from_jd(covered))
    return states
