"""How kernels are compiled and cached.

Python calls a `kernel`, which is cached on disk. The functions under it are cached as part of it:
`generic` ones may allocate; `inner`, `routine` and `formula` ones may not, and so keep no reference
counts, which are slow and which threads would fight over. One of those that returns an array, even
inside a tuple, may be called only by its own kind: a caller that counts would release it once too
often.

numba checks a cached function against its own file only, although callees are compiled into it.
Here the check covers every kernel module that the file imports, directly or not.

No other module uses numba's private parts. Each use here is tried first, and gives way to public
behaviour if numba has changed. A change can raise anything, so the trials catch every exception.
"""

import hashlib
import inspect
import logging
import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable, typeof_impl
from numpy.typing import NDArray

Array = NDArray[np.floating]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling for this machine. This can take a minute, once for each kind of study."
FALLBACKS: set[str] = set()  # the private parts that this numba was found to lack


def _supported(**options: Any) -> dict[str, Any]:
    """Those of the options that numba knows. It would refuse the others only when it compiles."""
    known = {}
    for name, value in options.items():
        try:
            from numba.core import compiler, cpu

            cpu.CPUTargetOptions.parse_as_flags(compiler.Flags(), {name: value})
            known[name] = value
        except Exception:
            FALLBACKS.add(name)
    return known


def _compiled_once() -> dict[str, Any]:
    """The option by which a routine is optimised only within each kernel.

    numba would optimise it again in every function that leads to it, and make machine code of each
    that nothing runs. Down a deep chain of calls, that is most of the time spent compiling.
    """
    try:
        from numba.core import codegen, compiler

        base = codegen.JITCodeLibrary
        for hook in ("_optimize_final_module", "_get_module_for_linking", "_final_module"):
            base.finalize.__code__.co_names.index(hook)  # raises if numba no longer uses it
        library_class = type("Library", (_CalleeLibrary, base), {})

        class Pipeline(compiler.Compiler):
            def __init__(self, *arguments: Any) -> None:
                super().__init__(*arguments)
                with suppress(Exception):
                    library = library_class(self.state.targetctx.codegen(), "callee")
                    library.callees = {}
                    self.state.library = library

    except Exception:
        FALLBACKS.add("_optimize_final_module")
        return {}
    return {"pipeline_class": Pipeline}


class _CalleeLibrary:
    """Goes before numba's class for the LLVM code of one function."""

    callees: dict[Any, None]  # the libraries of all that it leads to, each after its own callees
    _final_module: Any

    def add_linking_library(self, library: Any) -> None:
        if not isinstance(library, _CalleeLibrary):
            super().add_linking_library(library)  # type: ignore[misc]
        elif library is not self:
            self.callees |= library.callees | {library: None}

    def _optimize_final_module(self) -> None:
        self.own_module = _with_linkage(self._final_module.clone(), "linkonce_odr")
        _with_linkage(self._final_module, "available_externally")  # which makes no machine code

    def _get_module_for_linking(self) -> Any:
        whole = _with_linkage(self.own_module.clone(), "external")
        for callee in reversed(self.callees):  # LLVM takes only what is called by then
            whole.link_in(callee.own_module, preserve=True)
        return _with_linkage(whole, "linkonce_odr")


def _with_linkage(module: Any, linkage: str) -> Any:
    for function in module.functions:
        if not function.is_declaration and function.linkage.name in ("external", "linkonce_odr"):
            function.linkage = linkage
    return module


# Fused multiply-add only: the other fast-math flags would hide NaN, which signals failure.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
# A function that does not state `forceinline` takes that of the first function to call it.
_ROUTINE_OPTIONS = OPTIONS | _supported(_nrt=False, forceinline=False)
_ONCE = _compiled_once()
_INLINED_OPTIONS = _ROUTINE_OPTIONS | _supported(forceinline=True)
INNER_OPTIONS = _INLINED_OPTIONS | _ONCE
_KERNEL_OPTIONS = OPTIONS | _supported(no_cfunc_wrapper=True)
_NO_WRAPPERS = _supported(no_cpython_wrapper=True, no_cfunc_wrapper=True)


def kernel(function: Function) -> Function:
    """Compile a function that Python or another kernel may call, and cache it on disk."""
    return cast(Function, _cached(function, _KERNEL_OPTIONS | {"nogil": True}))


def brief_kernel(function: Function) -> Function:
    """A `kernel` that keeps the GIL: among threads, winning it back would outlast the work."""
    return cast(Function, _cached(function, _KERNEL_OPTIONS))


def generic(function: Function) -> Function:
    """Compile a function for kernels to call, once for each type of its arguments."""
    return cast(Function, _Internal(function, OPTIONS))


def inner(function: Function) -> Function:
    """Compile a function that allocates nothing into the kernels that call it."""
    return cast(Function, _Internal(function, _INLINED_OPTIONS))


def routine(function: Function) -> Function:
    """Like `inner`, but too large to copy into each caller."""
    return cast(Function, _Internal(function, _ROUTINE_OPTIONS))


def formula(function: Function) -> Function:
    """Let kernels call a function as if it were `inner`, while Python calls it uncompiled.

    The same arithmetic then serves floats, lanes, numpy arrays and CasADi symbols.
    """
    register_jitable(**INNER_OPTIONS)(function)
    return function


class _Internal:
    """A compiled function with no entry from Python, which halves its compile time.

    Tests may still call it: the entry is compiled then.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.py_func = function
        self.for_kernels = numba.njit(**options, **_NO_WRAPPERS, **_ONCE)(function)
        _ignore_literals(self.for_kernels)
        self._for_python = cache(lambda: numba.njit(**options)(function))

    def __call__(self, *arguments: Any) -> Any:
        return self._for_python()(*arguments)


@typeof_impl.register(_Internal)
def _type_of_internal(internal: _Internal, context: Any) -> Any:
    return numba.typeof(internal.for_kernels)


def _ignore_literals(dispatcher: Any) -> None:
    """Stop numba from compiling a function again for each constant that it is called with."""
    if not _can_ignore_literals(cast(Any, type(dispatcher))):
        FALLBACKS.add("get_call_template")
        return
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: template(
        tuple(map(numba.types.unliteral, args)), kws
    )


@cache
def _can_ignore_literals(dispatcher_class: Any) -> bool:
    try:
        parameters = list(inspect.signature(dispatcher_class.get_call_template).parameters)
        plain = numba.types.unliteral(numba.types.literal(1))
    except Exception:
        return False
    return parameters == ["self", "args", "kws"] and plain == numba.types.intp


def describes(numba_type: Any, tuple_class: type) -> bool:
    """Whether a numba type is that of the instances of a named tuple class."""
    # The attribute that holds the class is undocumented, so it is not asked for by name.
    return any(value is tuple_class for value in vars(numba_type).values())


# The cache on disk

_IMPORT = re.compile(r"^ *from workbench\.kernels([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@cache
def _imports(source: Path) -> set[Path]:
    """The files of the kernel modules that a file imports directly."""
    found = set()
    for module, names in _IMPORT.findall(source.read_text(encoding="utf-8")):
        stem = Path(__file__).parent.joinpath(*module.split("."))
        if stem.is_dir():
            found.add(stem / "__init__.py")
            for name in re.findall(r"\w+", names):
                found |= {stem / f"{name}.py", stem / name / "__init__.py"}
        else:
            found.add(stem.with_suffix(".py"))
    return {path for path in found if path.is_file()}


def dependencies(source: Path) -> set[Path]:
    """A file, and those of the kernel modules that it imports, directly or not."""
    found, waiting = {source}, [source]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    return found


@cache
def _digest(source: Path) -> bytes:
    return hashlib.sha256(source.read_bytes()).digest()


@cache
def _fingerprint(source: Path) -> str:
    """A hash of all the source that can be compiled into the kernels of a file."""
    return hashlib.sha256(b"".join(map(_digest, sorted(dependencies(source))))).hexdigest()


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    dispatcher = _with_cache(function, options)
    _ignore_literals(dispatcher)
    return dispatcher


def _with_cache(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """A dispatcher with a cache that follows the fingerprint, or else with no cache."""
    source = Path(inspect.getfile(function))
    if _can_set_source_stamp():
        with suppress(Exception):
            dispatcher = numba.njit(cache=True, **options)(function)
            dispatcher._cache._cache_file._source_stamp = _fingerprint(source)
            return dispatcher
    FALLBACKS.add("_source_stamp")
    try:
        moved = _with_source_file(function, _fingerprinted_copy(source))
        return numba.njit(cache=True, **options)(moved)
    except (OSError, RuntimeError):  # numba raises the second when it can write nowhere
        _warn_once("Compiled code cannot be saved; set NUMBA_CACHE_DIR to a writable folder.")
        return numba.njit(**options)(function)


@cache
def _can_set_source_stamp() -> bool:
    """Whether a new stamp makes numba drop what it has cached.

    An assignment succeeds even if nothing reads the attribute, so its effect is tried.
    """
    try:
        dispatcher = numba.njit(cache=True)(lambda: None)
        with tempfile.TemporaryDirectory() as folder:
            index = type(dispatcher._cache._cache_file)(folder, "trial", "old stamp")
            dispatcher._cache._cache_file = index
            index.save("key", "code")
            loaded = [index.load("key")]
            index._source_stamp = "new stamp"
            loaded.append(index.load("key"))
            index.save("key", "new code")
            loaded.append(index.load("key"))
            dispatcher.recompile()  # empties the index, if it is the one that the dispatcher uses
            loaded.append(index.load("key"))
    except Exception:
        return False
    return loaded == ["code", None, "new code", None]


@cache
def _fingerprinted_copy(source: Path) -> Path:
    """A copy of a file, in a folder named after its fingerprint."""
    from platformdirs import user_cache_dir

    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("numba", appauthor=False)
    copy = Path(root, "workbench", _fingerprint(source)[:32], source.name).absolute()
    if not copy.exists():
        copy.parent.mkdir(parents=True, exist_ok=True)
        partial = copy.with_suffix(f".{os.getpid()}")  # another process may be reading the copy
        partial.write_bytes(source.read_bytes())
        partial.replace(copy)
    return copy


def _with_source_file(function: Callable[..., Any], source: Path) -> Callable[..., Any]:
    """The function as if defined in another file, which is then the one that numba caches by."""
    code = function.__code__.replace(co_filename=str(source))
    return FunctionType(
        code, function.__globals__, None, function.__defaults__, function.__closure__
    )


def give_attributes(kind: type, type_of: Callable[..., Any], lower: Callable[..., Any]) -> bool:
    """Give a numba type attributes of any name. Returns whether that could be done."""
    try:
        from numba.core.typing.templates import AttributeTemplate
        from numba.extending import infer_getattr, lower_getattr_generic

        AttributeTemplate.generic_resolve  # noqa: B018 - raises if numba no longer asks it
        members = {"key": kind, "generic_resolve": staticmethod(type_of)}
        lower_getattr_generic(kind)(lambda context, *arguments: lower(*arguments))
        infer_getattr(type("Attributes", (AttributeTemplate,), members))
    except Exception:
        FALLBACKS.add("generic_resolve")
        return False
    return True


def awaits_compiling(function: Any) -> bool:
    """Whether a kernel has a cache with nothing in it, which another process could fill."""
    try:
        return not (function.signatures or function._cache._cache_file._load_index())
    except Exception:
        return False


@contextmanager
def before_compiling(function: Any, prepare: Callable[[], object]) -> Iterator[None]:
    """Call `prepare` before a kernel is next compiled or loaded from its cache."""
    compile_now = function.compile

    def compile_later(signature: Any) -> Any:
        with _LISTENER.compiling():
            prepare()
        return compile_now(signature)

    function.compile = compile_later
    try:
        yield
    finally:
        del function.compile


# Notice of compiling


@cache
def _warn_once(message: str) -> None:
    logging.getLogger("workbench").warning(message)


class _CompileListener:
    """Tells the user why the first run is slow, and the watchers when numba starts and stops."""

    def __init__(self) -> None:
        self.watchers: list[Callable[[bool], None]] = []
        self.depth = 0  # compilations nest, and numba's lock allows one outermost at a time

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """For a wait on another process's compiler."""
        _warn_once(COMPILING)
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def on_start(self, event: Any) -> None:
        self.depth += 1
        if self.depth == 1:
            self._tell(compiling=True)
        with suppress(Exception):
            if event.data["dispatcher"].py_func.__module__.startswith("workbench."):
                _warn_once(COMPILING)

    def on_end(self, event: Any) -> None:
        self.depth = max(self.depth - 1, 0)
        if not self.depth:
            self._tell(compiling=False)

    def _tell(self, compiling: bool) -> None:
        for watcher in self.watchers.copy():
            watcher(compiling)


def _registered_listener() -> _CompileListener:
    try:
        from numba.core import event

        listener = type("Listener", (_CompileListener, event.Listener), {})()
        # The trial event comes first, since a listener that raises would stop every compilation.
        listener.notify(event.Event("numba:compile", event.EventStatus.START))
        listener.notify(event.Event("numba:compile", event.EventStatus.END))
        event.register("numba:compile", listener)
    except Exception:
        FALLBACKS.add("event")
        return _CompileListener()
    return cast(_CompileListener, listener)


_LISTENER = _registered_listener()


@contextmanager
def watching_compiler(watcher: Callable[[bool], None]) -> Iterator[None]:
    """Call `watcher(True)` when numba starts to compile in any thread, and `False` at the end."""
    _LISTENER.watchers.append(watcher)
    try:
        if _LISTENER.depth:
            watcher(True)
        yield
    finally:
        _LISTENER.watchers.remove(watcher)
