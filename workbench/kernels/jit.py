"""How kernels are compiled and cached.

Python calls a `kernel`, which is cached on disk. The functions under it are cached as part of it:
`generic` ones may allocate; `inner` and `routine` ones may not, and so keep no reference counts,
which are slow and which threads would fight over. One of those that returns an array, even inside
a tuple, may be called only by its own kind: a caller that counts would release it once too often.

numba checks a cached function against its own file only, although callees are compiled into it.
Here the check covers every kernel module that the file imports, directly or not.
"""

import hashlib
import inspect
import logging
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, event
from numpy.typing import NDArray

Array = NDArray[np.floating]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only: the other fast-math flags would hide NaN, which signals failure.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
INNER_OPTIONS = OPTIONS | {"_nrt": False, "forceinline": True}
_NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_IMPORT = re.compile(r"^from workbench\.kernels([\w.]*) import (\w*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python or another kernel may call, and cache it on disk."""
    dispatcher: Any = numba.njit(nogil=True, no_cfunc_wrapper=True, **OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    _ignore_literals(dispatcher)
    return cast(Function, dispatcher)


def generic(function: Function) -> Function:
    """Compile a function for kernels to call, once for each type of its arguments."""
    return cast(Function, _Internal(function, OPTIONS))


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing into the kernels that call it."""
    return cast(Function, _Internal(function, INNER_OPTIONS))


def routine(function: Function) -> Function:
    """Like `inner`, but too large to copy into each caller."""
    return cast(Function, _Internal(function, OPTIONS | {"_nrt": False}))


def formula(function: Function) -> Function:
    """Plain arithmetic that kernels inline, and that Python calls on arrays or symbols."""
    return cast(Function, numba.extending.register_jitable(**INNER_OPTIONS)(function))


class _Internal:
    """A compiled function with no entry from Python, which halves its compile time.

    Tests may still call it: the entry is compiled then.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.py_func = function
        self._for_kernels = numba.njit(**options, **_NO_WRAPPERS)(function)
        _ignore_literals(self._for_kernels)
        self._for_python = cache(lambda: numba.njit(**options)(function))

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python()(*arguments)

    @property
    def _numba_type_(self) -> Any:
        return numba.typeof(self._for_kernels)


def _ignore_literals(dispatcher: Any) -> None:
    """Stop numba from compiling a function again for each constant that it is called with."""
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda kinds, keywords: template(
        tuple(map(numba.types.unliteral, kinds)), keywords
    )


@cache
def _imports(source: Path) -> list[Path]:
    found = []
    for module, name in _IMPORT.findall(source.read_text(encoding="utf-8")):
        stem = Path(__file__).parent.joinpath(*module.split("."))
        found.append(stem / f"{name}.py" if stem.is_dir() else stem.with_suffix(".py"))
    return found


@cache
def _fingerprint(source: Path) -> str:
    digest = hashlib.sha256(source.read_bytes())
    for imported in _imports(source):
        digest.update(_fingerprint(imported).encode())
    return digest.hexdigest()


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _fingerprint(Path(inspect.getfile(function)))


class _CompileNotice(event.Listener):
    """Tells the user, once, why the first run is slow."""

    told = False

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self.told and module.startswith("workbench."):
            self.told = True
            logging.getLogger("workbench").warning(
                "Compiling for this machine. This can take a minute, and happens only once."
            )

    def on_end(self, ended: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _CompileNotice())
