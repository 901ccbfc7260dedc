"""Orbits from cells under headings, whether they came from a text table or from JSON."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.sky.planets import BARYCENTRE, EARTH
from workbench.sky.readers import headings, values
from workbench.sky.readers.assembly import Rows, assembled
from workbench.sky.readers.forces import convert_non_gravitational
from workbench.sky.readers.headings import Heading
from workbench.sky.small_bodies.designations import Identity, identity
from workbench.sky.small_bodies.orbit_table import NON_GRAVITATIONAL, PHYSICAL, STATE, OrbitTable

_DAY_ZERO = {"jd": 0.0, "mjd": values.MJD_ZERO, "mjd2000": 2_451_544.5}
_ANGLES = ("i_deg", "node_deg", "peri_deg", "mean_anomaly_deg", "true_anomaly_deg")
_NAMES = ("full_name", "number", "designation", "name")
_BLANKS = {"", "-", "--", "none", "null", "nan", "na", "n/a", "n.a.", "#n/a"}


@dataclass
class Cells:
    """The cells of each recognised column, keyed by the quantity that it gives."""

    headings: Mapping[str, Heading]
    columns: Mapping[str, Sequence[Any]]
    rows: Rows
    remarks: str = ""  # the text above the table, which may state a frame or a centre

    def __post_init__(self) -> None:
        sample = chain.from_iterable(self.columns.get(key, ())[:50] for key in ("e", "i_deg", "vx"))
        self._decimal = values.decimal_mark(list(sample))

    def table(self, source: str) -> OrbitTable:
        self._read_names(source)
        self._read_elements()
        self._read_states()
        self._read_extras()
        for name in self.columns.keys() & {"epoch_jd_tdb", "perihelion_jd_tdb"}:
            self.rows.columns[name] = self._dates(name)
        convert_non_gravitational(self.rows)
        table = self._in_stated_frame(source)
        one_body = self._is_nameless and "x" in self.columns
        if one_body and len(set(table["epoch_jd_tdb"])) == len(table):  # one body at many epochs
            table = table.take([0])
            table.columns["name"][0] = source.partition(".")[0] or source
        return table

    @property
    def _is_nameless(self) -> bool:
        return not self.columns.keys() & {*_NAMES, "id"}

    def _texts(self, name: str) -> list[str]:
        texts = (str(cell).strip() for cell in self.columns[name])
        return ["" if text.lower() in _BLANKS else text for text in texts]

    def _numbers(
        self, name: str, units: Mapping[str, float] | None = None, unit: str = ""
    ) -> Array:
        """A column's numbers, converted by `units`. `unit` applies if the heading names none."""
        heading, found = self.headings[name], values.numbers(self.columns[name], self._decimal)
        if units is None:
            return found
        if (heading.unit or unit) not in units:
            raise InputError(
                f"the unit of {heading.text!r:.40} is not known; use {' or '.join(units)}"
            )
        return found * units[heading.unit or unit]

    def _read_names(self, source: str) -> None:
        given = [map(identity, self._texts(name)) for name in _NAMES if name in self.columns]
        if given:
            found = [_merged(parts) for parts in zip(*given, strict=True)]
        elif "id" in self.columns:  # a list's own numbers are not the Minor Planet Center's
            found = [identity(f"ID {id}" if id.isdigit() else id) for id in self._texts("id")]
        else:
            found = [Identity()] * len(self.rows.places)
        stem = source.partition(".")[0]
        self.rows.name(
            each if any(each) else Identity(0, f"{stem} {row + 1}")
            for row, each in enumerate(found)
        )
        if "aliases" in self.columns:
            lists = self.columns["aliases"]
            aliases = [",".join(map(str, each)) if isinstance(each, list) else "" for each in lists]
            self.rows.columns["aliases"] = np.array(aliases, object)

    def _read_elements(self) -> None:
        found = self.rows.columns
        for name in self.columns.keys() & {"a_au", "q_au"}:
            found[name] = self._numbers(name, headings.LENGTHS_AU, "au")
        angles = [name for name in _ANGLES if name in self.columns]
        found |= {name: self._numbers(name, headings.ANGLES_DEG, "deg") for name in angles}
        if "e" in self.columns:
            found["e"] = self._numbers("e")
        unmarked = np.array([found[name] for name in angles[1:] if not self.headings[name].unit])
        if np.count_nonzero(np.nan_to_num(unmarked)) >= 6 and np.nanmax(abs(unmarked)) < 6.2832:
            raise InputError(
                "its angles look like radians; put (rad) or (deg) after their headings"
            )

    def _read_states(self) -> None:
        """Read states. With no unit given, the positions' size decides between km and au.

        Velocities with no unit are then in km/s or au/day to match.
        """
        if "x" not in self.columns:
            return
        large = np.count_nonzero(abs(self._numbers("x")) > 1e4) > len(self.rows.places) / 2
        length = self.headings["x"].unit or ("km" if large else "au")
        speed = "aud" if length == "au" else length + "s"
        for name in self.columns.keys() & STATE:
            units = (headings.SPEEDS, speed) if name[0] == "v" else (headings.LENGTHS_AU, length)
            self.rows.columns[name] = self._numbers(name, *units)

    def _read_extras(self) -> None:
        for name in self.columns.keys() & {
            *PHYSICAL,
            *NON_GRAVITATIONAL,
            "uncertainty",
            "oppositions",
        }:
            sizes = {"km": 1.0, "m": 1e-3} if name == "diameter_km" else None
            self.rows.columns[name] = self._numbers(name, sizes, "km")
        for name in self.columns.keys() & NON_GRAVITATIONAL:
            garbled = np.isnan(self.rows[name]) & np.array(self._texts(name), object).astype(bool)
            self.rows.reject(garbled, f"{name[:2].upper()} is not a number")
        if "equinox" in self.columns:
            other = [bool(text) and "2000" not in text for text in self._texts("equinox")]
            self.rows.reject(np.array(other), "the equinox is not J2000")

    def _dates(self, name: str) -> Array:
        heading, counts = self.headings[name], self._numbers(name)
        if heading.unit in _DAY_ZERO:
            jd = counts + _DAY_ZERO[heading.unit]
        else:  # a smaller number might be a year, or a spreadsheet's own count of days
            is_mjd, is_jd = (counts >= 5e4) & (counts < 3e5), (counts > 1e6) & (counts < 1e7)
            jd = np.select([is_mjd, is_jd], [counts + values.MJD_ZERO, counts], np.nan)
        jd = values.in_tdb(jd, heading.scale)
        unread = np.flatnonzero(np.isnan(jd)).tolist()
        texts = [str(self.columns[name][row]).strip() for row in unread]
        read = {
            text: values.calendar_jd(text.replace(",", "."), heading.scale) for text in set(texts)
        }
        jd[unread] = [read[text] for text in texts]
        for row, text in zip(unread, texts, strict=True):
            if name == "epoch_jd_tdb" and np.isnan(jd[row]) and text.lower() not in _BLANKS:
                advice = "write 2025-11-21, or head a count of days epoch_jd or epoch_mjd"
                self.rows.faults.setdefault(row, f"the epoch {text!r:.30} is unclear: {advice}")
        return jd

    def _in_stated_frame(self, source: str) -> OrbitTable:
        stated = {
            name: set(self._texts(name)) for name in self.columns.keys() & {"frame", "centre"}
        }
        if any(len(kinds - {""}) > 1 for kinds in stated.values()):
            raise InputError("its rows have different frames or centres; make a file for each")
        centre = " ".join(stated.get("centre", ())).lower()
        words = " ".join([self.remarks, *stated.get("frame", ()), centre]).lower()
        if re.search("b1950|fk4", words):
            raise InputError("its frame is B1950; export it in J2000")
        ecliptic = "eclip" in words
        equatorial = not ecliptic and bool(re.search("equator|icrf|icrs|eme2000", words))
        if "x" in self.columns and "e" not in self.columns and not (ecliptic or equatorial):
            self.rows.caution(
                f"{source} names no frame, so ecliptic J2000 is assumed; if its states are "
                "equatorial, add the line `# equatorial` above its headings."
            )
        return assembled(self.rows, source, equatorial, _centre(words, centre))


def _centre(words: str, named: str) -> Any:
    """The body at the origin of the file's states, or None for the Sun."""
    if re.search("heliocent", words) or re.match(r"sun\b|10$", named):
        return None
    if re.search(r"barycent|\bssb\b", words) and "moon" not in words:
        return BARYCENTRE
    if "geocent" in words or named == "earth":
        return EARTH
    if named.strip():
        raise InputError(f"its centre {named!r:.30} is not known; export it about the Sun")
    return None


def _merged(parts: Sequence[Identity]) -> Identity:
    if len(parts) == 1:
        return parts[0]
    return Identity(*(next(filter(None, each), each[0]) for each in zip(*parts, strict=True)))
