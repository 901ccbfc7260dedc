"""Recognising a file's format from its content, and passing it to that format's reader."""

import re
from collections.abc import Callable
from pathlib import Path

from workbench.errors import InputError
from workbench.sky.decoding import decoded, read_bytes
from workbench.sky.readers import delimited, horizons, json_orbits, mpc, oef
from workbench.sky.small_bodies.orbit_table import OrbitTable

MAX_BYTES = 1_500_000_000
_HEAD = 100_000  # the format is recognised from this many leading characters
_REFUSALS = {
    r"\A\s*\Z": "it is empty; check that it was saved or downloaded whole",
    r"CCSDS_OEM_VERS": (
        "it is a CCSDS ephemeris message, which is written but not read; "
        "put one of its states in [bodies]"
    ),
    r"(?i)\A\s*<(!doctype|html|\?xml)": "it is a web page or XML; download the data as text",
}


def read_table(path: Path) -> OrbitTable:
    return _parsed(decoded(read_bytes(path, MAX_BYTES), str(path), MAX_BYTES), path.name)


def parse_table(content: bytes, name: str) -> OrbitTable:
    return _parsed(decoded(content, name, MAX_BYTES), name)


def _parsed(text: str, name: str) -> OrbitTable:
    try:
        return _reader(text[:_HEAD])(text, name)
    except InputError as error:
        raise InputError(f"{name}: {error}.") from None


def _reader(head: str) -> Callable[[str, str], OrbitTable]:
    if re.match(r'\s*(\{\s*["}]|\[\s*[{\]])', head):
        return json_orbits.read
    if re.search(r"\$\$SOE|JPL/HORIZONS|Target body name", head):
        return horizons.read
    if oef.recognises(head):
        return oef.read
    if mpc.recognises(head):
        return mpc.read
    for pattern, reason in _REFUSALS.items():
        if re.search(pattern, head):
            raise InputError(reason)
    return delimited.read
