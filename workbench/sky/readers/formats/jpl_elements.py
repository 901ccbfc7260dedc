"""Reader of JPL's tables ELEMENTS.NUMBR, ELEMENTS.UNNUM and ELEMENTS.COMET.

A rule of dashes under the headings marks out the columns. The elements are heliocentric, ecliptic
J2000. The epoch is an MJD, a comet's Tp is YYYYMMDD.DDD, and an unknown H is 99.

Format: https://ssd.jpl.nasa.gov/sb/elem_tables.html.
"""

import re

import numpy as np

from workbench.sky.readers.assembly import assembled
from workbench.sky.readers.rows import Rows
from workbench.sky.readers.values import date_jd, numbers
from workbench.sky.small_bodies.designations import identity
from workbench.sky.small_bodies.orbit_table import OrbitTable
from workbench.sky.time import MJD_ZERO

_HEADINGS = re.compile(
    r"^ *(?:Num +Name|Designation) +Epoch +(?P<size>[aq]) +e +i +w +Node +(?:M|Tp)\b.*"
    r"\n+ *-[- ]*$",
    re.M,
)
# The numbers are found by their order, since a wide one pushes the others out of their columns.
_ROW = re.compile(r"(?P<name>.*?) *(?P<numbers>-?\d+(?: +-?\d*\.\d+){6})(?: +(?P<h>-?\d*\.\d+))? ")
_ELEMENTS = ("e", "i_deg", "peri_deg", "node_deg")


def recognises(head: str) -> bool:
    return _HEADINGS.search(head) is not None


def read(text: str, source: str) -> OrbitTable:
    top = _HEADINGS.search(text)
    assert top
    is_comets, first = top["size"] == "q", text.count("\n", 0, top.end()) + 1
    places, names, cells = [], [], []
    for place, line in enumerate(text[top.end() :].split("\n"), first):
        if line.strip("- ") and line[0] != "#" and not re.search(r" Epoch +[aq] ", line):
            found = _ROW.match(line[:300])
            places.append(place)
            names.append(identity(found["name"] if found else line.strip().partition("  ")[0]))
            cells.append(f"{found['numbers']} {found['h'] or 'nan'}" if found else "nan " * 8)
    values = numbers(" ".join(cells).split()).reshape(-1, 8).T
    rows = Rows(dict(zip(_ELEMENTS, values[2:6], strict=True)), places)
    rows.columns["epoch_jd_tdb"] = MJD_ZERO + values[0]
    if is_comets:
        passages = np.array([date_jd(cell.split()[6]) for cell in cells])
        rows.columns |= {"q_au": values[1], "perihelion_jd_tdb": passages}
    else:
        rows.columns |= {"a_au": values[1], "mean_anomaly_deg": values[6], "h_mag": values[7]}
    rows.name(names)
    rows.reject(np.isnan(values[0]), "it is cut short, or lacks one of its elements")
    return assembled(rows, f"JPL file {source}")
