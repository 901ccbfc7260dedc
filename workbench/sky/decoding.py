"""Reading and decoding text files, whatever their encoding, line ends or gzip compression."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path
from typing import Any

from workbench.errors import InputError

_BYTE_ORDER_MARKS = [  # UTF-32's mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save it as CSV, or unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV or plain text",
    b"{\\rtf": "rich text; save it as plain text",
    b"DAF/": "a SPICE kernel, not text; only an SPK file serves, as the catalogue",
    b"\x89HDF": "a netCDF or HDF5 file, not text; open a saved result with `load`",
}
_REPLACEMENTS = {
    "\r\n": "\n",
    "\r": "\n",
    "\x1a": "",  # DOS's end of file
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
}
_PASTED = re.compile(r"\x1b\[[\d;]*m|^```\w*$", re.M)  # terminal colours and Markdown's fences


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            _require_within(path.stat().st_size, str(path), limit_bytes)
            return _read_up_to(file, str(path), limit_bytes)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}; check the path.") from None


def decoded(content: bytes, name: str, limit_bytes: int) -> str:
    """The text of a file, gzipped or not, with plain line ends, spaces and minus signs."""
    content = unzipped(content, name, limit_bytes)
    for start, what in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{name} is {what}.")
    text = _characters(content)
    for odd, plain in _REPLACEMENTS.items():
        text = text.replace(odd, plain)
    text = text.rstrip("\0")
    if text.count("\0") > len(text) / 50:  # a few are padding, from fixed-width exports
        raise InputError(f"{name} is not a text file, or is damaged; save it as UTF-8 text.")
    if "\x1b" in text or text.startswith("```"):
        text = _PASTED.sub("", text)
    return text.replace("\0", "")


def _require_within(size: int, name: str, limit_bytes: int) -> None:
    if size > limit_bytes:
        raise InputError(f"{name} is over {limit_bytes / 1e6:,.0f} MB; give a smaller file.")


def _read_up_to(file: io.BufferedIOBase, name: str, limit_bytes: int) -> bytes:
    content = io.BytesIO()
    while piece := file.read(1 << 20):
        content.write(piece)
        _require_within(content.tell(), name, limit_bytes)
    return content.getvalue()


def unzipped(content: bytes, name: str, limit_bytes: int) -> bytes:
    """The content of a gzip file, or of any other as it is."""
    _require_within(len(content), name, limit_bytes)
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        return _read_up_to(gzip.GzipFile(fileobj=io.BytesIO(content)), name, limit_bytes)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a gzip file cut short or damaged; get it again.") from None


def _characters(content: bytes) -> str:
    """Decode UTF-8, 16 or 32. Stray bytes are read as Windows-1252; only names can suffer."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    start = content[:200]
    for place, encoding in enumerate(["utf-16-be", "utf-16-le"]):
        if start[place::2].count(0) > len(start) / 4:
            return content.decode(encoding, "replace")
    return content.decode("utf-8", "workbench-cp1252")


def _as_windows(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("workbench-cp1252", _as_windows)
