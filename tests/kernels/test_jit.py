"""Only jit.py uses numba's private parts, and kernels stay right when those parts change."""

import ast
import json
import os
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple

import casadi
import numba
import numpy as np
import pytest

from workbench.kernels import jit
from workbench.kernels.jit import formula, inner, routine
from workbench.kernels.numerics import lane_math
from workbench.kernels.numerics.lanes import WIDTH, load, store

KERNELS = Path(jit.__file__).parent
ROOT = KERNELS.parents[1]

# What the source may use of numba

PUBLIC = {
    "numba": "njit typeof",
    "numba.extending": "intrinsic is_jitted lower_builtin overload register_jitable register_model"
    " type_callable",
    "numba.extending.models": "PrimitiveModel",
    "numba.types": "Array BaseNamedTuple CPointer Type UniTuple boolean float64 int64 intp void",
}
PUBLIC_NAMES = {*PUBLIC, *(f"{key}.{name}" for key in PUBLIC for name in PUBLIC[key].split())}
PRIVATE_WORDS = {
    *("_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper", "no_rewrites"),
    *("_cache_file", "_numba_type_", "_source_stamp", "get_call_template", "instance_class"),
    *("targetctx", "targetoptions", "typingctx"),
}


def private_uses(source):
    nodes, imported = list(ast.walk(ast.parse(source))), {}
    found = set()
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                if (prefix + alias.name).split(".")[0] == "numba":
                    imported[alias.asname or alias.name] = prefix + alias.name
    found |= set(imported.values()) - PUBLIC_NAMES
    for node in nodes:
        words = (getattr(node, field, None) for field in ("attr", "arg", "name", "value"))
        found |= {word for word in words if isinstance(word, str)} & PRIVATE_WORDS
        if imported and isinstance(node, ast.Attribute):
            text = ast.unparse(node)
            owner, _, rest = text.partition(".")
            if owner in imported:
                found |= {f"{imported[owner]}.{rest}"} - PUBLIC_NAMES
            elif owner in ("context", "typing"):  # which numba hands to an intrinsic
                found.add(text)
            elif owner != "self" and node.attr.startswith("_") and not node.attr.endswith("__"):
                found |= {node.attr} - {"_asdict", "_fields", "_replace"}
    return found


def test_only_jit_uses_private_parts_of_numba():
    sources = (ROOT / "workbench").rglob("*.py")
    uses = {path: private_uses(path.read_text(encoding="utf-8")) for path in sources}
    assert uses.pop(KERNELS / "jit.py")
    assert {path: names for path, names in uses.items() if names} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from numba.core import cgutils",
        "from numba import core",
        "import numba.core.event as event",
        "import numba as nb; nb.core.config",
        "from numba import types; types.unliteral(x)",
        "import numba; numba.njit(f)._cache",
        "from numba.extending import intrinsic; context.make_array(x)",
        "compile(f, _nrt=False)",
        "options = {'no_cpython_wrapper': True}",
    ],
)
def test_the_scan_finds_a_private_use(source):
    assert private_uses(source)


# The fingerprint


def imported_files(path):
    """The package's modules that a file imports, in any form that Python allows."""
    package = ".".join(path.parent.relative_to(ROOT).parts)
    modules = []
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            modules += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            modules += [module, *(f"{module}.{alias.name}" for alias in node.names)]
    files = (ROOT / (module.replace(".", "/") + ".py") for module in modules)
    return {file for file in files if file.is_file()}


def test_the_fingerprint_covers_every_import_of_every_file_of_kernels():
    sources = {*KERNELS.rglob("*.py")}
    sources |= {p for p in (ROOT / "workbench").rglob("*.py") if b"\n@kernel" in p.read_bytes()}
    missed = {path: imported_files(path) - jit.dependencies(path) for path in sources}
    assert {path: files for path, files in missed.items() if files} == {}


@pytest.mark.parametrize(
    ("statement", "modules"),
    [
        ("from workbench.kernels import units", "__init__ units"),
        ("from workbench.kernels.units import AU_KM", "units"),
        ("from workbench.kernels.numerics.lane_math import sqrt", "lane_math lanes jit"),
        ("from workbench.kernels.numerics import lanes as v, track", "__init__ lanes track jit"),
        ("from workbench.kernels.numerics import (\n    lanes,\n)", "__init__ lanes jit"),
        ("def f():\n    from workbench.kernels.units import AU_KM", "units"),
    ],
)
def test_the_fingerprint_follows_each_form_of_import(tmp_path, statement, modules):
    source = tmp_path / "own.py"
    source.write_text(statement)
    assert {path.stem for path in jit.dependencies(source)} == {"own", *modules.split()}


# Formulas and lanes


class Point(NamedTuple):
    x: float
    y: float


@formula
def length(point):
    return np.sqrt(point.x * point.x + point.y * point.y)


@formula
def doubled_direction(point):
    scale = 2 / length(point)
    return Point(scale * point.x, -scale * -point.y)


@pytest.mark.filterwarnings("ignore::FutureWarning")  # CasADi's notice about numpy functions
def test_a_formula_is_plain_python_for_floats_arrays_and_symbols():
    assert doubled_direction(Point(3.0, 4.0)) == pytest.approx((1.2, 1.6))
    assert list(length(Point(np.array([3.0, 5.0]), np.array([4.0, 12.0])))) == [5, 13]
    x = casadi.SX.sym("x")
    slope = casadi.Function("slope", [x], [casadi.gradient(length(Point(x, 4.0)), x)])
    assert float(slope(3.0)) == pytest.approx(0.6)


@pytest.mark.parametrize("decorator", [inner, routine, jit.generic])
def test_a_formula_is_compiled_into_its_caller(decorator):
    callee = decorator(lambda x, y: doubled_direction(Point(x, y)))
    caller = numba.njit(lambda x, y: callee(x, y))
    assert caller(3.0, 4.0) == pytest.approx((1.2, 1.6))
    (code,) = caller.inspect_llvm().values()
    calls = [line for line in code.splitlines() if " call " in line]
    assert not [line for line in calls if "doubled_direction" in line or "6length" in line]


def test_a_formula_serves_lanes():
    @numba.njit
    def directions(table):
        point = doubled_direction(Point(load(table, 0), load(table, WIDTH)))
        store(table, 0, point.x)
        store(table, WIDTH, point.y)
        store(table, 2 * WIDTH, lane_math.sqrt(load(table, 2 * WIDTH)))

    table = np.arange(1.0, 3 * WIDTH + 1).reshape(3, WIDTH)
    expected = np.array([*doubled_direction(Point(*table[:2])), np.sqrt(table[2])])
    directions(table)
    assert table == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("array", [np.zeros(32)[::2], np.zeros(16, np.float32)])
def test_lanes_come_only_from_contiguous_doubles(array):
    with pytest.raises(numba.TypingError):
        numba.njit(lambda array: store(array, 0, load(array, WIDTH)))(array)


# A numba that has changed. Each change is a list of substitutions in its source.


def renamed(*names):
    return [(rf"\b{name}\b", f"{name}_renamed") for name in names]


OPTIONS = ["_nrt", "forceinline", "no_cfunc_wrapper", "no_cpython_wrapper"]
CHANGES = {
    "nothing": ([], []),
    "cache renamed": ([(r"self\._cache\b", "self._disk_cache")], ["_source_stamp"]),
    "cache kept but unused": (
        [
            (r"self\._cache\.(?=load_overload|save_overload|flush|cache_path)", "self._used."),
            (r"self\._cache = (\w+Cache\(.*)", r"\g<0>; self._used = \1"),
        ],
        ["_source_stamp"],
    ),
    "stamp kept but unread": (
        [
            (r"self\._source_stamp\b", "self._read"),
            (r"self\._read =", r"self._source_stamp = \g<0>"),
        ],
        ["_source_stamp"],
    ),
    "arguments changed": (
        [
            (r"(def get_call_template\(self, args, kws)", r"\1, extra"),
            (r"(\.get_call_template\(args, kws)", r"\1, None"),
            (r"(on_start\((self, )?event)\)", r"\1, extra=None)"),
        ],
        ["event", "get_call_template"],
    ),
    "libraries changed": (renamed("_get_module_for_linking"), ["_optimize_final_module"]),
    "attributes changed": (renamed("generic_resolve"), ["generic_resolve"]),
    "everything renamed": (
        renamed(*OPTIONS, "_source_stamp", "get_call_template", "instance_class", "numba:compile")
        + renamed("FunctionCache", "do_boundscheck", "enable_boundscheck", "make_array"),
        [*OPTIONS, "_source_stamp", "event", "get_call_template"],
    ),
}

CHANGE_NUMBA = """
import json, re, sys
from importlib.machinery import SourceFileLoader

def get_code(loader, name, unchanged=SourceFileLoader.get_code):
    if name.startswith("numba."):
        source = changed = loader.get_source(name)
        for pattern, replacement in json.loads(sys.argv[1]):
            changed = re.sub(pattern, replacement, changed)
        if changed != source:
            return compile(changed, loader.path, "exec")
    return unchanged(loader, name)

SourceFileLoader.get_code = get_code
"""
RUN = """
import numba, numpy as np
from workbench.kernels import jit
from workbench.kernels.sample.top import Gain, scaled

values, compiling = np.full(8, 4.0), []
with jit.watching_compiler(compiling.append):
    scaled(values)
print(json.dumps({
    "answer": values.sum(),
    "cached": bool(scaled.stats.cache_hits),
    "compiling": compiling,
    "fallbacks": sorted(jit.FALLBACKS),
    "described": [jit.describes(numba.typeof(x), Gain) for x in (Gain(1.0), (1.0,), 1.0)],
}))
"""
SAMPLE = {
    "top": """
from workbench.kernels.jit import kernel
from workbench.kernels.sample.middle import Gain, scale

@kernel
def scaled(values, offset=0):
    scale(values, offset, Gain(1.0))
""",
    "middle": """
from typing import NamedTuple
import numpy as np
from workbench.kernels.jit import formula, routine
from workbench.kernels.numerics.lanes import load, store
from workbench.kernels.numerics.references import by_reference, by_value
from workbench.kernels.sample import unused, bottom

class Gain(NamedTuple):
    value: float

class Table(NamedTuple):
    values: np.ndarray
    gain: Gain

class Work(NamedTuple):
    offset: int
    table: Table

@formula
def amplified(x, gain):
    return bottom.FACTOR * gain.value * np.sqrt(x)

@routine
def scale(values, offset, gain):
    work = by_reference(Work(offset, Table(values, gain)))
    table = by_reference(work.table)
    store(table.values, work.offset, amplified(load(by_value(table)[0], offset), table.gain))
""",
    "bottom": "FACTOR = 1.0",
    "unused": "",
}


@pytest.fixture
def package(tmp_path):
    """jit.py, lanes, references and one small kernel, whose answer is 16 times FACTOR."""
    kernels = tmp_path / "workbench/kernels"
    for folder in "sample", "numerics":
        (kernels / folder).mkdir(parents=True)
    (tmp_path / "workbench/__init__.py").touch()
    for name in "jit.py", "numerics/lanes.py", "numerics/references.py":
        shutil.copy(KERNELS / name, kernels / name)
    for name, source in SAMPLE.items():
        (kernels / f"sample/{name}.py").write_text(source)
    return tmp_path


def run(package, substitutions):
    done = subprocess.run(
        [sys.executable, "-B", "-c", CHANGE_NUMBA + RUN, json.dumps(substitutions)],
        cwd=package,
        env=os.environ | {"NUMBA_CACHE_DIR": str(package / "cache")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout) | {"stderr": done.stderr}


@pytest.mark.parametrize("change", CHANGES)
def test_kernels_are_right_cached_and_never_stale(package, change):
    substitutions, fallbacks = CHANGES[change]
    first = run(package, substitutions)
    assert (first["answer"], first["cached"]) == (16, False)
    assert first["fallbacks"] == sorted(fallbacks)
    assert first["described"] == [True, False, False]
    assert first["compiling"] == ([] if "event" in fallbacks else [True, False])
    assert first["stderr"].count("Compiling") == ("event" not in fallbacks)

    again = run(package, substitutions)
    assert (again["answer"], again["cached"], again["stderr"]) == (16, True, "")

    (package / "workbench/kernels/sample/bottom.py").write_text("FACTOR = 3.0")
    assert run(package, substitutions)["answer"] == 48


def test_a_fallback_with_nowhere_to_write_compiles_each_time_and_says_so(package):
    (package / "cache").touch()  # a file in the folder's place stops even root
    ran = run(package, renamed("_cache_file"))
    assert (ran["answer"], ran["fallbacks"]) == (16, ["_source_stamp"])
    assert "cannot be saved" in ran["stderr"]
    assert not list(package.rglob("top*.nbi"))
