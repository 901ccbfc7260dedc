"""The bytes of a SPICE SPK file of type 13 segments: Hermite interpolation at unequal steps.

The file is a Double precision Array File (DAF) of 1024-byte records. A segment of n states is

    6 n state components, n epochs, a directory of every 100th epoch, window size - 1, n

SPICE's own writer is not used: it needs a scratch file, misses a failed write, and keeps the broken
file open afterwards.

Format: NAIF's "SPK Required Reading" (type 13) and "DAF Required Reading".
"""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.kernels.jit import Array

SUN = 10
_ECLIPJ2000, _TYPE = 17, 13
_RECORD_BYTES, _RECORD_WORDS, _COMMENT_BYTES = 1024, 128, 1000
_SUMMARIES_PER_RECORD, _NAME_BYTES = 25, 40
_DIRECTORY_STEP = 100
_TRANSFER_TEST = b"FTPSTR:\r:\n:\r\n:\r\x00:\x81:\x10\xce:ENDFTP"  # detects text-mode FTP


class Segment(NamedTuple):
    """States that a reader interpolates, with no jump in velocity or thrust."""

    seconds: Array  # TDB, from J2000
    states: Array  # km and km/s
    window: int  # the number of states that each polynomial passes through


def spk_bytes(segments: Sequence[Segment], name: str, body: int, comments: Sequence[str]) -> bytes:
    """The whole file: its file record, comments, pairs of summary and name records, and data."""
    text = "".join(f"{line}\0" for line in comments).encode("ascii") + b"\x04"
    records = [text[at : at + _COMMENT_BYTES] for at in range(0, len(text), _COMMENT_BYTES)]
    label, starts = name.encode("ascii"), range(0, len(segments), _SUMMARIES_PER_RECORD)
    first = len(records) + 2  # records and words count from 1
    last = first + 2 * (len(starts) - 1)
    arrays, summaries, free = list(map(_words, segments)), [], (last + 1) * _RECORD_WORDS + 1
    for segment, words in zip(segments, arrays, strict=True):
        about = body, SUN, _ECLIPJ2000, _TYPE, free, free + len(words) - 1
        summaries.append(struct.pack("<2d6i", *segment.seconds[[0, -1]], *about))
        free += len(words)
    for number, start in zip(range(first, last + 1, 2), starts, strict=True):
        group = summaries[start : start + _SUMMARIES_PER_RECORD]
        links = 0 if number == last else number + 2, 0 if number == first else number - 2
        records.append(struct.pack("<3d", *links, len(group)) + b"".join(group))
        records.append((label.ljust(_NAME_BYTES) * len(group)).ljust(_RECORD_BYTES))
    about_file = b"DAF/SPK ", 2, 6, label.ljust(60), first, last, free, b"LTL-IEEE", _TRANSFER_TEST
    header = struct.pack("<8s2i60s3i8s603x28s", *about_file)
    parts = header, *records, np.concatenate(arrays).astype("<f8").tobytes()
    return b"".join(part + bytes(-len(part) % _RECORD_BYTES) for part in parts)


def _words(segment: Segment) -> Array:
    """A type 13 segment as DAF words, which are doubles."""
    seconds, states, window = segment
    directory = seconds[_DIRECTORY_STEP - 1 : -1 : _DIRECTORY_STEP]
    return np.r_[states.ravel(), seconds, directory, window - 1, len(seconds)]
