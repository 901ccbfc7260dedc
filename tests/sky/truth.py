"""Horizons' output, read without the package's readers."""

import re

import numpy as np

from workbench.sky.frames import ecliptic_from_equatorial


def horizons_states_km(path):
    """The Julian dates and ecliptic states of a plain table of equatorial vectors."""
    body = path.read_text().split("$$SOE")[1].split("$$EOE")[0]
    jd = np.array(re.findall(r"([\d.]+) = A\.D\.", body), float)
    states = np.array(re.findall(r"[XYZ] ?= ?(\S+)", body), float).reshape(-1, 6)
    return jd, ecliptic_from_equatorial(states)
