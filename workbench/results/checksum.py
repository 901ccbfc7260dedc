"""The checksum of a saved result, which is verified before HDF5 reads a byte.

A line with the SHA-256 of all that precedes it ends the file, where netCDF readers do not look.
The file also declares that line in netCDF's hidden provenance attribute, so losing its end does
not make it pass for an unchecked one. A copy that another netCDF writer makes has neither.
"""

import hashlib
import io
import mmap
from pathlib import Path

import h5py
import numpy as np

_MARK = b"nea_workbench_checksum=sha256"
_PROVENANCE = "_NCProperties"


def with_checksum(netcdf: bytes | memoryview) -> bytes:
    buffer = io.BytesIO(netcdf)
    with h5py.File(buffer, "r+") as file:
        file.attrs[_PROVENANCE] = np.bytes_(bytes(file.attrs[_PROVENANCE]) + b"," + _MARK)
    content = buffer.getvalue()
    return content + _last_line(content)


def fails_checksum(path: Path) -> bool:
    """False for a file that was written without one."""
    if not path.stat().st_size:
        return False
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        end = len(content) - len(_last_line(b""))
        return content.rfind(_MARK) >= 0 and content[end:] != _last_line(content[:end])


def _last_line(content: bytes) -> bytes:
    return b"\n%b:%b\n" % (_MARK, hashlib.sha256(content).hexdigest().encode())
