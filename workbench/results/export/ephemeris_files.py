"""Export of a trajectory as a CCSDS Orbit Ephemeris Message (OEM) or a SPICE SPK file.

Both hold one segment for each arc, with states spaced by `sampling` for Hermite interpolation of
degree up to 7. Times are TDB, states are in km and km/s, and the centre is the Sun.

OEM format: CCSDS 502.0-B-2, Orbit Data Messages. For the SPK format, see `spk`.
"""

import logging
import re
import unicodedata
from collections.abc import Iterator
from datetime import UTC, datetime

import numpy as np
import xarray as xr

from workbench.errors import InputError
from workbench.files import PathLike, replacing
from workbench.results.dataset import warnings_of
from workbench.results.export.motion import EDITED, arcs_of
from workbench.results.export.sampling import segment_of
from workbench.results.export.spk import SUN, Segment, spk_bytes
from workbench.sky.frames import equatorial_from_ecliptic
from workbench.version import __version__


def _ascii(text: str, length: int) -> str:
    """Text cut to a length and reduced to printable ASCII, which is all that both formats hold."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^!-<>-~]+", " ", letters).strip()[:length] or "UNNAMED"


def _contents(result: xr.Dataset) -> tuple[list[Segment], list[str]]:
    """The segments and the comments."""
    arcs, origin = arcs_of(result), f"{result.attrs['study']} study of NEA Workbench {__version__}"
    segments, remarks = list(map(segment_of, arcs)), [f"From the {origin}.", *warnings_of(result)]
    if any(arc.states_at is None for arc in arcs):
        logging.getLogger("workbench").warning(EDITED)
        remarks.append(EDITED)
    return segments, [_ascii(text, 240) for text in remarks]


def write_oem(result: xr.Dataset, path: PathLike, name: str, naif_id: int) -> None:
    """Write an OEM, version 2.0, in key-value notation, in the ICRF."""
    segments, remarks = _contents(result)
    header = [
        "CCSDS_OEM_VERS = 2.0",
        *(f"COMMENT {text}" for text in remarks),
        f"CREATION_DATE = {datetime.now(UTC):%Y-%m-%dT%H:%M:%S}",
        "ORIGINATOR = NEA WORKBENCH",
    ]
    with replacing(path) as scratch, scratch.open("w", encoding="ascii", newline="\n") as file:
        file.writelines(f"{line}\n" for line in header)
        for segment in segments:
            file.writelines(f"{line}\n" for line in _oem_lines(segment, name, naif_id))


def _oem_lines(segment: Segment, name: str, naif_id: int) -> Iterator[str]:
    microseconds = np.rint(segment.seconds * 1e6).astype("timedelta64[us]")
    dates = np.datetime64("2000-01-01T12:00") + microseconds
    about = {
        "OBJECT_NAME": _ascii(name, 100),
        "OBJECT_ID": naif_id,
        "CENTER_NAME": "SUN",
        "REF_FRAME": "ICRF",
        "TIME_SYSTEM": "TDB",
        "START_TIME": dates[0],
        "STOP_TIME": dates[-1],
        "INTERPOLATION": "HERMITE",
        "INTERPOLATION_DEGREE": 2 * segment.window - 1,
    }
    yield "\nMETA_START"
    yield from (f"{key} = {value}" for key, value in about.items())
    yield "META_STOP\n"
    for date, state in zip(dates, equatorial_from_ecliptic(segment.states), strict=True):
        yield "{} {:.6f} {:.6f} {:.6f} {:.12f} {:.12f} {:.12f}".format(date, *state.tolist())


def write_spk(result: xr.Dataset, path: PathLike, name: str, naif_id: int) -> None:
    """Write an SPK file of type 13 segments, in ECLIPJ2000."""
    if not isinstance(naif_id, int) or naif_id in (0, SUN) or abs(naif_id) >= 2**31:
        raise InputError(f"naif_id: {naif_id!r:.30} cannot be used; give a negative whole number.")
    segments, remarks = _contents(result)
    spans = [segment for segment in segments if len(segment.seconds) > 1]
    if not spans:
        raise InputError(
            "The dates are too few for an SPK file, which spans time; give two or more."
        )
    with replacing(path) as scratch:
        scratch.write_bytes(spk_bytes(spans, _ascii(name, 40), naif_id, remarks))
