"""Recognising a file's format from its content, and passing it to that format's reader."""

import re
from collections.abc import Callable
from pathlib import Path

from workbench.errors import InputError
from workbench.sky.decoding import decoded, read_bytes, unzipped
from workbench.sky.readers.formats import (
    horizons,
    jpl_elements,
    json_orbits,
    mpc,
    mpc_comets,
    oef,
    openorb,
    opm,
    parquet,
    spk,
)
from workbench.sky.readers.tables import delimited
from workbench.sky.small_bodies.orbit_table import OrbitTable

MAX_BYTES = 1_500_000_000
_HEAD = 100_000  # the format is recognised from this many leading characters
_FORMATS = (json_orbits, opm, horizons, oef, mpc, mpc_comets, jpl_elements, openorb)
_REFUSALS = {
    r"\A\s*\Z": "it is empty; check that it was saved or downloaded whole",
    r"CCSDS_OEM_VERS": (
        "it is a CCSDS ephemeris message, which is written but not read; "
        "give an SPK file, an OPM or a table of its states"
    ),
    r"(?i)\A\s*<(!doctype|html|\?xml)": "it is a web page or XML; download the data as text",
    r"\ADAFETF": "it is in SPICE's transfer format; convert it with SPICE's tobin",
}


def read_table(path: Path) -> OrbitTable:
    return parse_table(read_bytes(path, MAX_BYTES), path.name, str(path))


def parse_table(content: bytes, name: str, path: str = "") -> OrbitTable:
    content = unzipped(content, path or name, MAX_BYTES)
    binary = next((format for format in (spk, parquet) if content.startswith(format.MAGIC)), None)
    text = "" if binary else decoded(content, path or name, MAX_BYTES)
    try:
        if binary:
            return binary.read(content, name)
        del content  # a large file is not held twice
        return _reader(text[:_HEAD])(text, name)
    except InputError as error:
        raise InputError(f"{name}: {str(error).removesuffix('.')}.") from None


def _reader(head: str) -> Callable[[str, str], OrbitTable]:
    for format in _FORMATS:
        if format.recognises(head):
            return format.read
    for pattern, reason in _REFUSALS.items():
        if re.search(pattern, head):
            raise InputError(reason)
    return delimited.read
