"""A trajectory as the files that flight dynamics tools interpolate: CCSDS OEM and SPICE SPK."""

import re
import tempfile
import threading
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike, replacing
from workbench.kernels.compiled import Array
from workbench.kernels.units import DAY_S
from workbench.results.dataset import warnings_of
from workbench.sky.frames import equatorial_from_ecliptic
from workbench.sky.time import J2000_JD
from workbench.version import __version__

_DEGREE = 7  # of Hermite interpolation, through four states
_MAX_TURN_RAD = 0.6  # between states, beyond which it is off by tens of kilometres
_SUN = 10
_SPICE = threading.Lock()  # the library keeps global state


class _Arc(NamedTuple):
    """A stretch with no jump in velocity or thrust."""

    seconds: Array  # TDB, from J2000
    states: Array  # km and km/s

    @property
    def degree(self) -> int:
        return min(_DEGREE, 2 * len(self.seconds) - 1)

    @property
    def can_be_interpolated(self) -> bool:
        radius, speed = np.linalg.norm(self.states.reshape(-1, 2, 3), axis=2).T
        pace = np.maximum((speed / radius)[:-1], (speed / radius)[1:])
        return len(radius) > 1 and bool((pace * np.diff(self.seconds) <= _MAX_TURN_RAD).all())


def _arcs(result: xr.Dataset) -> list[_Arc]:
    """A jump is two samples at one time, or a change of leg."""
    seconds = np.round((result["jd_tdb"].values - J2000_JD) * DAY_S, 6)
    states = np.hstack([result["position_km"].values, result["velocity_km_s"].values])
    if "leg" not in result:
        seconds, rows = np.unique(seconds, return_index=True)
        return [_Arc(seconds, states[rows])]
    jumps = np.flatnonzero((np.diff(seconds) <= 0) | (np.diff(result["leg"].values) != 0)) + 1
    parts = [rows for rows in np.split(np.arange(len(seconds)), jumps) if len(rows) > 1]
    return [_Arc(seconds[rows], states[rows]) for rows in parts]


def _plain(text: str, length: int) -> str:
    """Both formats hold printable ASCII only."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^!-<>-~]+", " ", letters).strip()[:length] or "UNNAMED"


def _remarks(result: xr.Dataset) -> list[str]:
    origin = f"From the {result.attrs['study']} study of NEA Workbench {__version__}."
    return [_plain(text, 240) for text in (origin, *warnings_of(result))]


def write_oem(result: xr.Dataset, path: PathLike, name: str, naif_id: int) -> None:
    """Version 2.0 in key-value notation, about the Sun in the ICRF, with a segment an arc."""
    header = [
        "CCSDS_OEM_VERS = 2.0",
        *(f"COMMENT {text}" for text in _remarks(result)),
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = NEA WORKBENCH",
    ]
    segments = (line for arc in _arcs(result) for line in _segment(arc, name, naif_id))
    with replacing(path) as scratch:
        scratch.write_text("\n".join([*header, *segments, ""]), encoding="ascii")


def _segment(arc: _Arc, name: str, naif_id: int) -> Iterator[str]:
    microseconds = np.rint(arc.seconds * 1e6).astype("timedelta64[us]")
    dates = np.datetime64("2000-01-01T12:00") + microseconds
    about = {
        "OBJECT_NAME": _plain(name, 100),
        "OBJECT_ID": naif_id,
        "CENTER_NAME": "SUN",
        "REF_FRAME": "ICRF",
        "TIME_SYSTEM": "TDB",
        "START_TIME": dates[0],
        "STOP_TIME": dates[-1],
    }
    if arc.can_be_interpolated:
        about |= {"INTERPOLATION": "HERMITE", "INTERPOLATION_DEGREE": arc.degree}
    yield "\nMETA_START"
    yield from (f"{key} = {value}" for key, value in about.items())
    yield "META_STOP\n"
    for date, state in zip(dates, equatorial_from_ecliptic(arc.states).tolist(), strict=True):
        yield "{} {:.6f} {:.6f} {:.6f} {:.12f} {:.12f} {:.12f}".format(date, *state)


def write_spk(result: xr.Dataset, path: PathLike, name: str, naif_id: int) -> None:
    """Type 13 segments about the Sun in ECLIPJ2000, one an arc."""
    arcs = _arcs(result)
    if not isinstance(naif_id, int) or naif_id in (0, _SUN) or abs(naif_id) >= 2**31:
        raise InputError(f"naif_id: {naif_id!r:.30} cannot be used; give a negative whole number.")
    if not all(arc.can_be_interpolated for arc in arcs):
        raise InputError(
            "The dates are too few or too far apart for SPICE to interpolate; "
            "run the study over a date window with a shorter step_days."
        )
    with tempfile.TemporaryDirectory() as folder, replacing(path) as scratch, _SPICE:
        kernel = Path(folder) / "new.bsp"  # SPICE cuts long paths short
        _write_kernel(kernel, arcs, _plain(name, 40), naif_id, _remarks(result))
        scratch.write_bytes(kernel.read_bytes())


def _write_kernel(path: Path, arcs: list[_Arc], name: str, body: int, remarks: list[str]) -> None:
    try:
        import spiceypy as spice
    except ImportError:
        raise InputError(
            "Writing an SPK file needs spiceypy; run `pip install 'nea-workbench[export]'`."
        ) from None
    handle = spice.spkopn(str(path), name, 0)
    try:
        spice.dafac(handle, remarks)
        for arc in arcs:
            span, count = arc.seconds[[0, -1]], len(arc.seconds)
            about = body, _SUN, "ECLIPJ2000", *span, name, arc.degree, count
            spice.spkw13(handle, *about, arc.states.tolist(), arc.seconds.tolist())
    finally:
        spice.dafcls(handle)
