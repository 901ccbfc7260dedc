"""Downloads from a public service: one request at a time, with back-off, cached for a day."""

import hashlib
import http.client
import threading
import urllib.error
import urllib.request
from collections.abc import Callable
from pathlib import Path
from time import monotonic, sleep, time
from typing import TypeVar

from workbench.errors import InputError
from workbench.files import replacing
from workbench.kernels.units import DAY_S
from workbench.sky.catalogue.store import writable_home
from workbench.version import __version__

Parsed = TypeVar("Parsed")
TIMEOUT_S = 30.0  # with no data received
PAUSES_S = (1.0, 4.0, 16.0)  # before each new attempt
_DEADLINE_S, _LONGEST_PAUSE_S = 1800.0, 60.0
_MAX_BYTES = 500_000_000
_USER_AGENT = f"nea-workbench/{__version__} (asteroid mission design)"
_ONE_AT_A_TIME = threading.Lock()


class _TryLater(Exception):
    def __init__(self, cause: object, wait_s: float = 0.0) -> None:
        super().__init__(" ".join(str(cause).split())[:100])
        self.wait_s = wait_s


def cache_path(url: str) -> Path:
    return writable_home("downloads") / hashlib.sha256(url.encode()).hexdigest()[:24]


def fetched(url: str, parse: Callable[[bytes], Parsed], fresh: bool = False) -> Parsed:
    """The parsed reply. It is cached only if it parses, and `fresh` ignores the cached copy."""
    if not url.startswith(("https://", "http://")):
        raise InputError(f"url: {url!r:.60} is not a web address; start it with https://.")
    path = cache_path(url)
    with _ONE_AT_A_TIME:
        if not fresh and path.is_file() and 0 <= time() - path.stat().st_mtime < DAY_S:
            return parse(path.read_bytes())
        content = _with_back_off(url)
    parsed = parse(content)
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return parsed


def _with_back_off(url: str) -> bytes:
    pauses = list(PAUSES_S)
    while True:
        try:
            return _get(url)
        except _TryLater as failure:
            if not pauses or failure.wait_s > _LONGEST_PAUSE_S:
                raise InputError(
                    f"{url.partition('?')[0]} did not answer ({failure}); nothing was changed. "
                    "Check the connection, or try again later."
                ) from None
            sleep(max(pauses.pop(0), failure.wait_s))


def _get(url: str) -> bytes:
    try:
        request = urllib.request.Request(url, headers={"User-Agent": _USER_AGENT})
        with urllib.request.urlopen(request, timeout=TIMEOUT_S) as reply:
            return _read_body(reply)
    except urllib.error.HTTPError as error:
        with error:
            return _from_failure(url, error)
    except (ValueError, http.client.InvalidURL):
        raise InputError(f"url: {url!r:.60} is not a web address; check it.") from None
    except (OSError, http.client.HTTPException) as error:
        raise _TryLater(getattr(error, "reason", error)) from None


def _from_failure(url: str, error: urllib.error.HTTPError) -> bytes:
    if error.code == 300:  # SBDB's list of the bodies that a name matches
        return error.read(_MAX_BYTES // 100)
    if error.code in (408, 429) or error.code >= 500:
        wait = error.headers.get("Retry-After", "")
        raise _TryLater(f"HTTP {error.code}", float(wait) if wait.isdecimal() else 0.0)
    raise InputError(f"{url:.200} was refused with HTTP {error.code}; check the name or address.")


def _read_body(reply: http.client.HTTPResponse) -> bytes:
    """The whole body of a reply, within the limits on size and time."""
    content, deadline = bytearray(), monotonic() + _DEADLINE_S
    while piece := reply.read1(1 << 20):
        content += piece
        if len(content) > _MAX_BYTES or monotonic() > deadline:
            raise InputError("The download is too large or too slow; fetch the file yourself.")
    if reply.length:
        raise _TryLater("the reply was cut short")
    return bytes(content)
