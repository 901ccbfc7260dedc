"""The SHA-256 checksum of a saved result, which is verified before HDF5 reads a byte.

The scheme is the project's own. The file ends with a line that holds the SHA-256 of all that
precedes it, where netCDF readers do not look. A file that has lost that line is still detected:
netCDF's hidden provenance attribute declares the checksum, and HDF5's superblock gives the length
without the line. A copy made by xarray or another netCDF writer has a provenance of its own, and no
checksum.
"""

import hashlib
import io
import mmap
from pathlib import Path

import h5py
import numpy as np

_MARK = b"nea_workbench_checksum=sha256"
_PROVENANCE = "_NCProperties"
_SUPERBLOCK = b"\x89HDF\r\n\x1a\n\0"


def with_checksum(netcdf: bytes | memoryview) -> bytes:
    buffer = io.BytesIO(netcdf)
    with h5py.File(buffer, "r+") as file:
        file.attrs[_PROVENANCE] = np.bytes_(bytes(file.attrs[_PROVENANCE]) + b"," + _MARK)
    content = buffer.getvalue()
    return content + _last_line(content)


def fails_checksum(path: Path) -> bool:
    """Whether a file is damaged. One written with no checksum passes if its length is unchanged."""
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        end = len(content) - len(_last_line(b""))
        if content.rfind(_MARK) >= 0:
            return content[end:] != _last_line(content[:end])
        stated = _stated_length(content[:48])
        return stated is not None and stated >= end and stated != len(content)


def _stated_length(start: bytes) -> int | None:
    """The end-of-file address of a version 0 superblock, which is what h5py writes."""
    return int.from_bytes(start[40:48], "little") if start.startswith(_SUPERBLOCK) else None


def _last_line(content: bytes) -> bytes:
    return b"\n%b:%b\n" % (_MARK, hashlib.sha256(content).hexdigest().encode())
