"""The table `[vary]`: the values that each key takes, and the mission at each combination."""

import copy
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import TYPE_CHECKING, Any

from workbench.errors import InputError
from workbench.mission.error_messages import KeyProblem, nearest
from workbench.mission.key_info import keys_of
from workbench.mission.keys import described_keys
from workbench.mission.parts.fields import (
    date_grid,
    grid_offsets,
    grid_size,
    listed,
    moment,
    width_days,
)
from workbench.mission.parts.quantities import one_number_in
from workbench.mission.varied_key import (
    ARRIVAL_TIMES,
    NUMERIC,
    Value,
    VariedKey,
    require_distinct,
    varied_key,
)

if TYPE_CHECKING:
    from workbench.mission.base import Mission

VARY = "vary"
MAX_POINTS, MAX_KEYS = 10_000, 6
Varied = dict[VariedKey, tuple[Value, ...]]
_RANGE = ("from", "to", "step", "count")
_USER = "sweep"


def without_variations(
    schema: type["Mission"], given: Mapping[str, Any]
) -> tuple[dict[str, Any], Varied]:
    """A mission's other keys, and what it varies: in `[vary]`, or in `[sweep]` if no map has it."""
    keys, asked = dict(given), []
    for written, table in given.items():
        name = str(written).strip().lower()
        if name == VARY:
            if not isinstance(keys.pop(written), Mapping | None):
                raise KeyProblem(VARY, "is not a table; write keys such as spacecraft.thrust_n")
            asked += _entries(table or {})
        elif name == "sweep" and isinstance(table, Mapping):
            foreign = {k: v for k, v in table.items() if _is_not_of_map(schema, str(k), v)}
            keys[written] = {k: v for k, v in table.items() if k not in foreign}
            if foreign and not keys[written]:
                del keys[written]
            asked += _entries(foreign)
    try:
        return keys, _varied(schema, asked)
    except InputError as error:
        raise KeyProblem(VARY, str(error).encode(errors="replace").decode()) from None


def _is_not_of_map(schema: type["Mission"], written: str, value: Any) -> bool:
    name, sweep = written.strip().lower(), keys_of(schema).get("sweep")
    if sweep and sweep.table and not sweep.refused and name in keys_of(sweep.table):
        return False
    if "." in name or (isinstance(value, Mapping) and name in keys_of(schema)):
        return True
    return bool(_ending_in(schema, name))


def _entries(table: Mapping[Any, Any], prefix: str = "") -> list[tuple[str, Any]]:
    """Dotted keys, which TOML reads as tables unless they are in quotes."""
    entries = []
    for name, value in table.items():
        if isinstance(value, Mapping) and value and not _is_range(value):
            is_entry = str(name).isdigit()  # via.1.date, since via[1] needs quotes
            entries += _entries(
                value, f"{prefix[:-1]}[{name}]." if is_entry else f"{prefix}{name}."
            )
        elif value is not None:
            entries.append((f"{prefix}{name}", value))
    return entries


def _is_range(table: Mapping[Any, Any]) -> bool:
    return not _lower(table).keys().isdisjoint(_RANGE[:2])


def _ending_in(schema: type["Mission"], name: str) -> list[str]:
    """The numeric and date keys that a name with no table may mean."""
    found = [
        info.key
        for info in described_keys(schema)
        if info.key.rpartition(".")[2] == name and info.item in NUMERIC and not info.refused
    ]
    found = [key for key in found if not key.startswith("sweep.") or len(found) == 1]
    if name == "vinf_max_km_s":  # as in a map
        return [key for key in found if key.startswith("departure.")]
    return [key for key in found if key.count(".") < 2 and "[" not in key] or found


def _varied(schema: type["Mission"], asked: list[tuple[str, Any]]) -> Varied:
    if len(asked) > MAX_KEYS:
        raise KeyProblem(VARY, f"it has {len(asked)} keys; vary at most {MAX_KEYS}")
    keys = [_key(schema, name) for name, _ in asked]
    require_distinct(keys, "of them")
    varied = {key: _values(key, given) for key, (_, given) in zip(keys, asked, strict=True)}
    if (count := math.prod(map(len, varied.values()))) > MAX_POINTS:
        raise KeyProblem(
            VARY, f"it has {count:,} points and the limit is {MAX_POINTS:,}; give fewer values"
        )
    return varied


def _key(schema: type["Mission"], name: str) -> VariedKey:
    short = name.strip().lower()
    meant = [] if short in keys_of(schema) else _ending_in(schema, short)
    if len(meant) > 1:
        raise InputError(f"{name}: several tables have it; write {' or '.join(meant)}.")
    return varied_key(schema, meant[0] if meant else name, _USER)


def _values(key: VariedKey, given: Any) -> tuple[Value, ...]:
    """In rising order, each once."""
    if isinstance(given, Mapping):
        given = _range(key, _lower(given))
    elif isinstance(given, range | set | frozenset):
        given = list(itertools.islice(given, MAX_POINTS + 1))
    _require_few(key, len(items := listed(given)))
    if not items:
        raise InputError(f"{key.name}: it has no values; give some, or remove it.")
    values = sorted({key.parsed(item) for item in items}, key=moment if key.is_date else None)
    for value in [] if key.is_date else (values[0], values[-1]):
        _require_within_bounds(key, value)
    return tuple(values)


def _require_few(key: VariedKey, count: int) -> None:
    if count > MAX_POINTS:
        raise InputError(f"{key.name}: it has over {MAX_POINTS:,} values; give fewer.")


def _require_within_bounds(key: VariedKey, value: float) -> None:
    (least, most), (has_least, has_most) = key.info.bounds, key.info.bounds_included
    if value < least or (value == least and not has_least):
        remedy = f"{'of at least' if has_least else 'above'} {least:g}"
    elif value > most or (value == most and not has_most):
        remedy = f"{'of at most' if has_most else 'below'} {most:g}"
    else:
        return
    raise InputError(f"{key.name}: {value:g} is out of range; give values {remedy}.")


def _range(key: VariedKey, table: dict[str, Any]) -> list[Any]:
    """Both ends are included, so the last step may be short. A date's step is in days."""
    for name in table.keys() - set(_RANGE):
        raise InputError(f"{key.name}: {name:.40} is no part of a range; {nearest(name, _RANGE)}")
    if not table.keys() >= set(_RANGE[:2]) or len(table) != 3:
        raise InputError(f"{key.name}: a range needs from, to, and step or count; give those.")
    first, last = (key.parsed(table[end]) for end in _RANGE[:2])
    if key.is_date:
        first, last = moment(first), moment(last)
    width = width_days((first, last)) if key.is_date else last - first
    if not 0 < width < math.inf:
        raise InputError(f"{key.name}: the range does not rise; give `to` a value above `from`.")
    step = _step(key, table, width)
    _require_few(key, grid_size(width, step))
    if isinstance(first, datetime):
        return list(date_grid((first, last), step))
    inner = [float(f"{first + offset:.15g}") for offset in grid_offsets(width, step)[1:-1]]
    return [first, *inner, last]


def _step(key: VariedKey, table: dict[str, Any], width: float) -> float:
    name = "count" if "count" in table else "step"
    measure = "count" if name == "count" else "step_days" if key.is_date else key.info.key
    try:
        number = math.nan if isinstance(table[name], bool) else one_number_in(measure, table[name])
    except InputError:
        number = math.nan
    if name == "count" and not (number >= 2 and number.is_integer()):
        raise InputError(f"{key.name}: {table[name]!r:.40} is not a count; give 2 or more.")
    if not number > 0:
        raise InputError(f"{key.name}: {table[name]!r:.40} is not a step; give a number above 0.")
    return number if name == "step" else width / (min(number, MAX_POINTS + 1) - 1)


def with_first_values(keys: Mapping[str, Any], varied: Varied) -> dict[str, Any]:
    """The keys, with a value for each varied one that only `[vary]` gives."""
    filled = dict(keys)
    for key, values in varied.items():
        arrival = _lower(_lower(keys).get("arrival"))
        # An arrival's date may replace its duration, or the reverse, but only at each point.
        if key.item is None and ARRIVAL_TIMES.get(key.info.key) not in arrival:
            filled = _with_default(filled, key.path, values[0])
    return filled


def _lower(table: Any) -> dict[str, Any]:
    return {str(k).strip().lower(): table[k] for k in table} if isinstance(table, Mapping) else {}


def _with_default(table: Any, path: list[Any], value: Value) -> Any:
    part, *rest = path
    if isinstance(part, int):
        if not isinstance(table, list | tuple) or part >= len(table):
            return table
        return [*table[:part], _with_default(table[part], rest, value), *table[part + 1 :]]
    if not isinstance(table, Mapping):
        return table
    name = next((key for key in table if str(key).strip().lower() == part.lower()), part)
    if name not in table and rest and isinstance(rest[0], int):
        return table
    own = _with_default(table.get(name, {}), rest, value) if rest else table.get(name, value)
    return {**table, name: own}


def varied_keys(mission: "Mission") -> Varied:
    return {varied_key(type(mission), name, _USER): each for name, each in mission.vary.items()}


def points_of(mission: "Mission") -> Iterator[tuple[Value, ...]]:
    """Every combination of the values. The last key changes fastest."""
    return itertools.product(*mission.vary.values())


def keys_at(mission: "Mission", points: Iterable[tuple[Value, ...]]) -> Iterator[dict[str, Any]]:
    """The keys of the mission at each point, not yet validated."""
    shared, varied = mission.to_mapping(), varied_keys(mission)
    del shared[VARY]
    for point in points:
        keys = copy.deepcopy(shared)
        for key, value in zip(varied, point, strict=True):
            key.put(value, keys, mission)
        yield keys


def package_of(mission: "Mission") -> str:
    """The name of the package that runs a mission, and of the modules that show its result."""
    return "sweep" if mission.vary else mission.study
