"""From the values that a file gives to checked orbits. A bad row is left out and reported."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.errors import InputError
from workbench.kernels.jit import Array
from workbench.kernels.twobody.elements import elements_from_states
from workbench.kernels.units import AU_KM, TIME_DAYS, YEAR_DAYS
from workbench.sky.body import Body
from workbench.sky.frames import ecliptic_from_equatorial
from workbench.sky.planets import FIRST_JD, LAST_JD
from workbench.sky.small_bodies.designations import Identity
from workbench.sky.small_bodies.orbit import Orbit
from workbench.sky.small_bodies.orbit_table import (
    ANGLES,
    G_LAW,
    NON_GRAVITATIONAL,
    PHYSICAL,
    STATE,
    TEXT,
    Columns,
    OrbitTable,
)
from workbench.sky.time import time_from_jd

# What an orbit needs: any one of each group of columns.
_NEEDED = {
    "the epoch": ("epoch_jd_tdb",),
    "a (or q)": ("a_au", "q_au"),
    "e": ("e",),
    "the inclination": ("i_deg",),
    "the ascending node": ("node_deg",),
    "the argument of perihelion": ("peri_deg",),
    "the mean anomaly (or time of perihelion)": (
        "mean_anomaly_deg",
        "true_anomaly_deg",
        "perihelion_jd_tdb",
    ),
}
_NEEDED_BY_STATE = {"the epoch": ("epoch_jd_tdb",)} | {name: (name,) for name in STATE}
_KEPT = {"number", "epoch_jd_tdb", "q_au", "e", "since_perihelion", "uncertainty"}
_KEPT |= {*TEXT, *ANGLES, *STATE, *NON_GRAVITATIONAL, *G_LAW, *PHYSICAL}
_PLAUSIBLE = {  # outside these, a value stands for "unknown"
    "h_mag": (-5, 50),
    "diameter_km": (1e-6, 1e5),
    "albedo": (1e-4, 1.5),
    "gm_km3_s2": (1e-30, 1e9),
    "uncertainty": (0, 9),
}
_ONE_OPPOSITION = (
    "it was observed at one opposition only, so its orbit may be much less certain than its "
    "uncertainty U suggests."
)


@dataclass
class Rows:
    """A file's values under the names of `OrbitTable`, with NaN for what is missing.

    `a_au`, an anomaly and `perihelion_jd_tdb` may be among them. A state is canonical.
    """

    columns: Columns
    places: Sequence[Any] | np.ndarray  # the line of each row
    unit: str = "line"
    faults: dict[int, str] = field(default_factory=dict)  # by row

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns.get(name, np.broadcast_to(np.nan, len(self.places)))

    def reject(self, bad: np.ndarray, reason: str) -> None:
        """Mark rows to be left out. A row keeps the first reason that it is given."""
        for row in np.flatnonzero(bad).tolist():
            self.faults.setdefault(row, reason)

    def caution(self, text: str, rows: Any = slice(None)) -> None:
        """Add a warning to some rows, or to all."""
        if "caution" not in self.columns:
            self.columns["caution"] = np.full(len(self.places), "", object)
        self.columns["caution"][rows] += text + "\n"

    def name(self, identities: Iterable[Identity]) -> None:
        parts = np.array(list(identities), object).reshape(-1, 3)
        self.columns["number"] = parts[:, 0].astype(np.int64)
        self.columns["name"], self.columns["designation"] = parts[:, 1].copy(), parts[:, 2].copy()


def rows_from_records(records: Sequence[Mapping[str, float]], places: Sequence[Any]) -> Rows:
    names = dict.fromkeys(name for record in records for name in record)
    return Rows({n: np.array([each.get(n, np.nan) for each in records]) for n in names}, places)


def assembled(
    rows: Rows, source: str, equatorial: bool = False, centre: Body | None = None
) -> OrbitTable:
    """The table of the good rows. A `centre` is the origin of states, if the Sun is not."""
    if not len(rows.places):
        raise InputError("it holds no orbits; check that the file is complete")
    _require_values(rows)
    with np.errstate(all="ignore"):  # bad rows give NaN, and are reported below
        if _has_states(rows):
            states = np.column_stack([rows[name] for name in STATE])
            states = ecliptic_from_equatorial(states) if equatorial else states
            _derive_elements(rows, states + _origin(centre, rows["epoch_jd_tdb"]))
        elif centre:
            raise InputError(
                "its elements are not about the Sun; give states, or heliocentric ones"
            )
        else:
            _normalise_elements(rows)
            if equatorial:
                states = OrbitTable(rows.columns, source).states()
                _derive_elements(rows, ecliptic_from_equatorial(states))
        _check_ranges(rows)
    if (one_opposition := (rows["oppositions"] == 1) & (rows["uncertainty"] <= 2)).any():
        rows.caution(_ONE_OPPOSITION, one_opposition)
    problems = [f"{rows.unit} {rows.places[n]}: {why}" for n, why in sorted(rows.faults.items())]
    if len(problems) == len(rows.places):
        raise InputError(f"no orbit in it can be used ({problems[0]}); correct that")
    good = np.ones(len(rows.places), bool)
    good[list(rows.faults)] = False
    kept = {name: values[good] for name, values in rows.columns.items() if name in _KEPT}
    return OrbitTable(kept, source, tuple(problems))


def table_of(orbit: Orbit) -> OrbitTable:
    """One orbit's state and physical data as a table."""
    given = {name: getattr(orbit, name) for name in ("epoch_jd_tdb", "uncertainty", *PHYSICAL)}
    record = {name: np.nan if value is None else value for name, value in given.items()}
    rows = rows_from_records([record | dict(zip(STATE, orbit.state, strict=True))], [1])
    rows.name([Identity(0, orbit.name)])
    return assembled(rows, orbit.source)


def _has_states(rows: Rows) -> bool:
    """Whether to read states rather than elements. States are preferred unless incomplete."""
    given = sum(name in rows.columns for name in STATE)
    return given == len(STATE) or (given > 0 and "e" not in rows.columns)


def _require_values(rows: Rows) -> None:
    needed = _NEEDED_BY_STATE if _has_states(rows) else _NEEDED
    absent = [words for words, names in needed.items() if not rows.columns.keys() & names]
    if absent:
        listing = " and ".join(filter(None, [", ".join(absent[:-1]), absent[-1]]))
        raise InputError(f"it lacks {listing}, which an orbit needs; export it with them")
    for words, names in needed.items():
        known = np.any([np.isfinite(rows[name]) for name in names], axis=0)
        rows.reject(~known, f"{words} is missing or not a number")


def _normalise_elements(rows: Rows) -> None:
    """Derive q and the time since perihelion from whichever elements the file gives.

    Near a parabola, a and the mean anomaly lose their digits, so q and the time of perihelion are
    preferred there.
    """
    a, q, e = rows["a_au"], rows["q_au"], rows["e"]
    mean_deg, passage = rows["mean_anomaly_deg"], rows["perihelion_jd_tdb"]
    if "true_anomaly_deg" in rows.columns and "mean_anomaly_deg" not in rows.columns:
        mean_deg = _mean_anomaly_deg(rows["true_anomaly_deg"], e)
    parabolic = abs(1 - e) < 0.01
    by_q = np.isfinite(q) & (parabolic | ~np.isfinite(a))
    _warn_of_rounding(rows, np.where(by_q, q, a))
    rows.reject(e < 0, "e is negative")
    q = np.where(by_q, q, a * (1 - e))
    rows.reject(~by_q & (q <= 0), "a does not fit e (a is positive for e < 1, negative for e > 1)")
    mean_deg = np.where(e < 1, mean_deg - 360 * np.rint(mean_deg / 360), mean_deg)
    elapsed = np.radians(mean_deg) * abs(q / (1 - e)) ** 1.5
    by_passage = np.isfinite(passage) & (parabolic | ~np.isfinite(mean_deg))
    elapsed = np.where(by_passage, (rows["epoch_jd_tdb"] - passage) / TIME_DAYS, elapsed)
    rows.reject((rows["i_deg"] < 0) | (rows["i_deg"] > 180), "the inclination is not 0 to 180 deg")
    rows.reject(~(abs(elapsed) < 1e7), "the time of perihelion is missing or out of range")
    rows.columns |= {"q_au": q, "since_perihelion": elapsed}
    for name in STATE:
        rows.columns.pop(name, None)


def _warn_of_rounding(rows: Rows, size_au: Array) -> None:
    """Warn of elements rounded to about four digits, with the worst-case error in position.

    That is the sum of the effects of half a unit in the last digit of each element.
    """

    def has_decimals(values: Array, count: int) -> np.ndarray:
        return abs(values - np.round(values, count)) < 1e-13

    e = rows["e"]
    rounded = has_decimals(size_au, 4) & has_decimals(e, 4) & has_decimals(rows["peri_deg"], 3)
    for row in np.flatnonzero(rounded & (size_au > 0) & (e >= 0) & (e < 1)):
        size = size_au[row]
        relative_error = 0.5 * 10 ** (np.floor(np.log10(size)) - 3) / size
        speed_ratio = np.sqrt((1 + e[row]) / (1 - e[row]))  # the speed at perihelion over n a
        at_epoch = size * (
            relative_error * (1 + e[row]) + 1e-4 + np.radians(0.005) * (3 + speed_ratio)
        )
        yearly = 1.5 * relative_error * speed_ratio * YEAR_DAYS / TIME_DAYS / np.sqrt(size)
        first, second = (float(f"{each * AU_KM:.2g}") for each in (at_epoch, yearly))
        rows.caution(
            f"its elements are rounded to about four digits, so it can be {first:,.0f} km off at "
            f"their epoch, and {second:,.0f} km more each year; use elements in full precision.",
            row,
        )


def _origin(centre: Body | None, epochs_jd: Array) -> Array | float:
    covered = np.nan_to_num(epochs_jd).clip(FIRST_JD, LAST_JD)
    return centre.states(time_from_jd(covered)) if centre else 0.0


def _mean_anomaly_deg(true_deg: Array, e: Array) -> Array:
    half = np.sqrt(abs(1 - e) / (1 + e)) * np.tan(np.radians(true_deg) / 2)
    elliptic, hyperbolic = 2 * np.arctan(half), 2 * np.arctanh(half)
    mean = np.where(e < 1, elliptic - e * np.sin(elliptic), e * np.sinh(hyperbolic) - hyperbolic)
    return np.where(e == 1, np.nan, np.degrees(mean))  # Kepler's equation


def _derive_elements(rows: Rows, states: Array) -> None:
    momentum = np.linalg.norm(np.cross(states[:, :3], states[:, 3:]), axis=1)
    valid = (momentum > 1e-3) & (abs(states) < 1e5).all(axis=1)
    rows.reject(~valid, "the state is not an orbit about the Sun (check its centre and units)")
    elements = np.full((len(states), 6), np.nan)
    elements[valid] = elements_from_states(np.ascontiguousarray(states[valid]))
    rows.columns |= dict(zip(STATE, states.T, strict=True))
    rows.columns |= dict(zip(ANGLES, np.degrees(elements[:, 2:5]).T, strict=True))
    rows.columns |= {"q_au": elements[:, 0], "e": elements[:, 1]}


def _check_ranges(rows: Rows) -> None:
    epoch, q = rows["epoch_jd_tdb"], rows["q_au"]
    rows.reject(~((epoch >= FIRST_JD) & (epoch <= LAST_JD)), "the epoch is not in 1550 to 2649")
    rows.reject(~((q > 1e-3) & (q < 1e4)), "the perihelion is not 0.001 to 10,000 au (check units)")
    rows.reject(~(rows["e"] <= 1e3), "e is over 1,000")
    for name in NON_GRAVITATIONAL:
        rows.reject(abs(rows[name]) > 1e-4, f"{name[:2].upper()} is over 1e-4 au/day2")
    for name, (least, most) in _PLAUSIBLE.items():
        if name in rows.columns:
            values = rows[name]
            rows.columns[name] = np.where((values >= least) & (values <= most), values, np.nan)
