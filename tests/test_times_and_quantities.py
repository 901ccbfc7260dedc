"""Every public argument and mission key converts a time or a quantity rightly, or refuses it."""

import inspect
import re
from datetime import date, datetime, timedelta
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.table import Column, MaskedColumn
from astropy.time import Time, TimeDelta
from astropy.utils.masked import Masked
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

import workbench as wb
from tests.test_public_api import PUBLIC, arguments
from workbench.mission.error_messages import error_message
from workbench.mission.parts.fields import Table
from workbench.mission.parts.quantities import in_unit_of
from workbench.mission.reading import STUDIES, mission_class

pytestmark = pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")
TESTS = Path(__file__).parent
R1, R2, STATE = [1.5e8, 0, 0], [0, 2e8, 0], [-40_000, 0, 0, 0, 0.45, 0]
# Written out again, so that a key with a new ending fails here until its unit is known.
UNITS = {
    **{"km3_s2": "km3/s2", "km2_s2": "km2/s2", "km_s": "km/s", "au_day2": "au/d2", "days": "d"},
    **{"g_cm3": "g/cm3", "years": "yr", "deg": "deg", "mag": "mag", "kg": "kg", "km": "km"},
    **{"au": "au", "m2": "m2", "m3": "m3", "mm": "mm", "m": "m", "n": "N", "s": "s"},
    **{"kw": "kW", "mn": "mN", "h": "h"},
}
PURE = re.compile(
    r".*(_periods|_ratio|_fraction|_factor|_factor_range|_weight|revolutions)|e|eccentricity|albedo"
    r"|duty_cycle|limit|margin|neighbours|orbits|points|reflectivity|seed|spread|stages|screening"
    r"|uncertainty|branch|alternative|particles|steps|penalty|workers|naif_id|bounds"
    r"|dpi|radius|acceleration|duration|thruster_count|power_margin|array_loss_per_year"
    r"|max_burns_per_leg|max_assists|clones|covariance|flybys|beam_width|beams|rounds"
)


def unit_named_by(name):
    if PURE.fullmatch(name):
        return ""
    return next(unit for end, unit in UNITS.items() if f"_{name}".endswith(f"_{end}"))


class Foreign:
    """Like a quantity of pint, which numpy and `float` strip of its unit."""

    units = "furlong"

    def __float__(self):
        return 1.0

    def __array__(self, dtype=None, copy=None):
        return np.array(1.0, dtype)


def same_as(number, unit):
    """A number in a unit, in every other form."""
    quantity = number * u.Unit(unit)
    other = quantity.to(u.rad if unit == "deg" else u.Unit(1000 * u.Unit(unit)))
    forms = [quantity, other, xr.DataArray(number, attrs={"units": unit or "1"})]
    if np.ndim(number):
        forms += [list(other), Column(other), pd.Series(number)]
    elif unit in ("s", "d", "yr"):
        elapsed = timedelta(seconds=quantity.to_value("s"))
        ticks = np.timedelta64(elapsed)
        forms += [elapsed, ticks, ticks.astype("m8[ns]"), np.array(ticks), xr.DataArray(ticks)]
        forms += [ticks.astype("m8[s]"), pd.Timedelta(elapsed), TimeDelta(quantity)]
    return forms


def unlike(unit):
    """Values that are no number in a unit, though numpy or pydantic would make one of most."""
    forms = [np.datetime64(1, "ns"), date(2031, 5, 14), Time("2031-05-14", scale="tt"), Foreign()]
    forms += [pd.Timestamp(1), pd.Period("2031-05"), pd.NaT, np.timedelta64("NaT", "s")]
    forms += [np.timedelta64(1, "M"), np.timedelta64(1, "Y"), np.array(1).astype("m8"), 1 * u.K]
    forms += [np.ma.masked, np.ma.array(1.0, mask=True), Masked(1 * u.Unit(unit), mask=True)]
    forms += [xr.DataArray(1.0, attrs={"units": "s" if unit == "d" else "day"})]
    if unit not in ("s", "d", "yr"):
        forms += [np.timedelta64(1, "ns"), np.timedelta64(1, "D"), timedelta(1), TimeDelta(1 * u.d)]
    return [*forms, 1 * u.one] if unit else forms


@cache
def saved(name):
    return wb.load(TESTS / "samples" / "format-2" / f"{name}.nc")


@cache
def pair():
    return wb.three_body("moon", "earth")


def lambert(**keys):
    return wb.lambert(**{"r1_km": R1, "r2_km": R2, "time_s": 1e8} | keys)


def swarm(**keys):
    return wb.particle_swarm(lambda x: x[0] ** 2, **{"bounds": [(-1, 1)], "steps": 3} | keys).x


def porkchop():
    return wb.read_mission(saved("porkchop"))


def opened(**keys):
    return wb.trajectory(saved("porkchop"), **keys)["jd_tdb"].values


def printed_size(**keys):
    return wb.figure(saved("approaches"), **keys).get_size_inches()


def exported_size(**keys):
    with TemporaryDirectory() as folder:
        wb.export(saved("approaches"), path := Path(folder) / "a.png", **{"dpi": 50} | keys)
        return np.frombuffer(path.read_bytes()[16:24], ">u4")  # a PNG's width and height


# For each function: how to call it with one argument, and a plain value for each argument.
CONVERTED = {
    "figure": (printed_size, {"width_mm": 100.0, "height_mm": 70.0}),
    "export": (exported_size, {"width_mm": 100.0, "height_mm": 70.0, "dpi": 60.0}),
    "lambert": (lambert, {"r1_km": R1, "r2_km": R2, "time_s": 8_640_000, "gm_km3_s2": 1e11}),
    "CR3BPSystem.propagate": (lambda days: pair().propagate(STATE, days), {"days": 1.5}),
    "CR3BPSystem.transition_matrix": (
        lambda days: pair().transition_matrix(STATE, days),
        {"days": 1.5},
    ),
    "CR3BPSystem.zero_velocity_curves_km": (
        lambda **keys: pair().zero_velocity_curves_km(
            **{"jacobi_km2_s2": 0.5, "reach_km": 5e4} | keys
        ),
        {"jacobi_km2_s2": 0.5, "reach_km": 5e4},
    ),
    "BallisticMission.durations_days": (
        lambda window: porkchop().durations_days(window),
        {"window": [100.0, 2100.0]},
    ),
    "BallisticMission.duration_step_days": (
        lambda window: porkchop().duration_step_days(window),
        {"window": [100.0, 2000.0]},
    ),
}
# These take no unit, so that all there is to test is that they refuse one.
UNITLESS = {
    "lambert": (lambert, "revolutions branch"),
    "particle_swarm": (swarm, "bounds penalty particles steps seed"),
    "most_energy": (
        lambda **keys: wb.most_energy(**{"radius": 1, "acceleration": 0.01, "duration": 1} | keys),
        "radius acceleration duration",
    ),
    "export": (lambda **keys: wb.export(saved("ephemeris"), "never.bsp", **keys), "naif_id"),
    "run": (lambda **keys: wb.run(saved("ephemeris"), **keys), "workers"),
    "trajectory": (
        lambda **keys: wb.trajectory(saved("transfer-alternatives"), **keys),
        "alternative",
    ),
}
# These pass their numbers on as the keys of a mission.
AS_KEYS = {
    "asteroids": wb.asteroids,
    "three_body": lambda **keys: wb.three_body("moon", "earth", **keys),
    "park_and_land": lambda **keys: wb.park_and_land(saved("refuel"), **keys),
}
STATES = {
    "CR3BPSystem.jacobi_km2_s2 states": lambda state: pair().jacobi_km2_s2(state),
    "CR3BPSystem.jacobi_constant states": lambda state: pair().jacobi_constant(state),
    "CR3BPSystem.propagate state": lambda state: pair().propagate(state, 1),
    "CR3BPSystem.transition_matrix state": lambda state: pair().transition_matrix(state, 1),
}
COORDINATES = ["duration_days", "mass_kg", "thrust_n", "isp_s", "vinf_max_km_s", "lead_au"]
COORDINATES += ["array_kw", "thruster_count"]
DATES = {
    "to_boinor date": lambda when: wb.to_boinor("earth", when).epoch.jd,
    "trajectory departure": lambda when: opened(departure=when),
    "DeflectionMission.too_late approach_jd": lambda when: str(
        wb.read_mission(saved("deflection")).too_late(when)
    ),
}
ELSEWHERE = {
    "trajectory launch": "chosen by the code that chooses a departure",
    "trajectory impact": "likewise",
    "porkchops asteroid": "a name",
    "from_boinor orbit": "holds quantities of its own",
    **{f"{name} workers": "passed to run" for name in ["compare_lagrange", "compare_routes"]},
    **{
        f"{name}.wait timeout_s": "passed to wait_until, which tests/widgets/test_runner.py tries"
        for name in ["Explorer", "Page", "ResultView", "Runner"]
    },
    "cross_check workers": "passed to run",
}


def may_take_a_number(parameter):
    text = str(parameter.annotation)
    is_other = re.search(r"Mapping|Callable", text) or parameter.name == "scheduler"
    return not is_other and re.search(r"\b(float|int|Any|complex|date(time)?|_empty)\b", text)


NUMERIC = [
    (name, argument)
    for name, thing in PUBLIC.items()
    if not inspect.isclass(thing)
    for argument, parameter in arguments(thing).items()
    if may_take_a_number(parameter)
]


def test_every_argument_that_may_be_a_number_has_a_case():
    cases = {f"{name} {each}" for name, (_, plain) in CONVERTED.items() for each in plain}
    cases |= {f"{name} {each}" for name, (_, names) in UNITLESS.items() for each in names.split()}
    cases |= {f"trajectory {name}" for name in COORDINATES} | {*STATES, *DATES, *ELSEWHERE}
    assert cases == {f"{name} {each}" for name, each in NUMERIC if name not in AS_KEYS}


def assert_refuses(call, argument, values):
    for value in values:
        with pytest.raises(wb.InputError, match=rf"\A[\w.]*{argument}: "):
            call(**{argument: value})
            pytest.fail(f"{argument} took {value!r}")


@pytest.mark.parametrize(
    ("name", "argument"), [(name, each) for name, case in CONVERTED.items() for each in case[1]]
)
def test_an_argument_is_converted_or_refused(name, argument):
    call, number = CONVERTED[name][0], CONVERTED[name][1][argument]
    unit, expected = (
        "d" if argument == "window" else unit_named_by(argument),
        call(**{argument: number}),
    )
    assert np.size(expected)
    for value in same_as(number, unit):
        np.testing.assert_allclose(
            call(**{argument: value}), expected, 1e-9, 1e-12, err_msg=repr(value)
        )
    wrong = [[value] * len(number) if np.ndim(number) else value for value in unlike(unit)]
    assert_refuses(call, argument, wrong)


@pytest.mark.parametrize(
    ("name", "argument"),
    [(name, each) for name, case in UNITLESS.items() for each in case[1].split()],
)
def test_a_pure_number_takes_no_unit(name, argument, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wrong = [*unlike(""), np.timedelta64(5, "ns")]
    wrong = [[(value, value)] for value in wrong] if argument == "bounds" else wrong
    assert_refuses(UNITLESS[name][0], argument, wrong)


@pytest.mark.parametrize(("name", "argument"), [each for each in NUMERIC if each[0] in AS_KEYS])
def test_an_argument_that_is_a_key_is_checked_as_one(name, argument):
    assert argument in {key for _, key in NUMBER_KEYS}
    assert_refuses(AS_KEYS[name], argument, [np.timedelta64(1, "ns"), 1 * u.K])


@pytest.mark.parametrize("name", STATES)
def test_a_state_has_two_units(name):
    mixed = [*(STATE[:3] * u.km).to(u.au), *(STATE[3:] * u.km / u.s).to(u.m / u.s)]
    np.testing.assert_allclose(STATES[name](mixed), STATES[name](STATE), 1e-9, 1e-12)
    if name.endswith("states"):
        np.testing.assert_allclose(STATES[name]([mixed] * 6), STATES[name]([STATE] * 6), 1e-9)
    wrong = [STATE * u.m, mixed[::-1], np.ma.masked_less(STATE, 0), np.ones(6, "m8[ns]")]
    assert_refuses(STATES[name], "state", wrong)


@pytest.mark.parametrize("name", COORDINATES)
def test_a_coordinate_is_converted_or_refused(name):
    sweep = saved("transfer-sweep").isel({name: 0}, drop=True, missing_dims="ignore")
    call = partial(wb.trajectory, sweep.expand_dims({name: [1.0, 2.0]}))
    unit = unit_named_by(name)
    for value in same_as(7.0, unit):
        with pytest.raises(wb.InputError, match=f"{name}: 7 is off the map"):
            call(**{name: value})
    assert_refuses(call, name, unlike(unit))


@pytest.mark.parametrize("name", DATES)
def test_a_date_argument_takes_any_form(name):
    cell = saved("porkchop")["departure"][5]
    day = pd.Timestamp(cell.values)
    time = Time(day.isoformat(), scale="tdb")
    expected = DATES[name](day.isoformat())
    texts = [f"{day:%d %b %Y}", f"{day:%d.%m.%Y}", f"MJD {time.mjd}"]
    for value in [*texts, cell, day, day.date(), cell.values, time, time.jd, int(time.mjd)]:
        np.testing.assert_array_equal(DATES[name](value), expected, repr(value))
    for value in ["03/04/2030", 2030, np.timedelta64(63000, "ns"), pd.NaT, time + [0, 1] * u.d]:
        with pytest.raises(wb.InputError, match=f"^{name.split()[1]}: "):
            DATES[name](value)


def kinds_in(annotation):
    return [annotation, *(kind for part in get_args(annotation) for kind in kinds_in(part))]


def keys_holding(kinds, table):
    for key, field in table.model_fields.items():
        for kind in kinds_in(field.annotation):
            if inspect.isclass(kind) and kind in kinds:
                yield table, key
            elif type(kind) is type(Table) and issubclass(kind, Table):
                yield from keys_holding(kinds, kind)


def all_keys_holding(*kinds):
    found = (each for study in STUDIES for each in keys_holding(kinds, mission_class(study)))
    return list(dict.fromkeys(found))


JD_KEYS = [each for each in all_keys_holding(float) if each[1].endswith("_jd_tdb")]
NUMBER_KEYS = [each for each in all_keys_holding(float, int) if each not in JD_KEYS]


def refusal(table, key, value):
    with pytest.raises(ValidationError) as caught:
        table.model_validate({key: value})
    own = [each["msg"] for each in caught.value.errors() if each["loc"][:1] in [(key,), ()]]
    return " ".join(own), error_message(caught.value)


@pytest.mark.parametrize(("table", "key"), NUMBER_KEYS)
def test_a_key_is_converted_or_refused(table, key):
    unit = unit_named_by(key)
    for number in 2.0, [2.0, 3.0]:
        for value in same_as(number, unit):
            assert table._tidy({key: value})[key] == pytest.approx(number, rel=1e-12), value
    for value in unlike(unit):
        if not isinstance(value, pd.Period):
            assert re.match(rf"{key}: (?!a value is missing)", refusal(table, key, value)[1]), value


@pytest.mark.parametrize(("table", "key"), all_keys_holding(datetime) + JD_KEYS)
def test_a_date_key_takes_no_duration_and_no_ambiguous_date(table, key):
    for value in [np.timedelta64(63000, "ns"), timedelta(63000), 63000 * u.d]:
        assert "not a date" in refusal(table, key, value)[0]
    for value in ["03/04/2030", 47000]:
        assert "is ambiguous" in refusal(table, key, value)[0]


def test_dates_in_any_collection():
    days = ["2031-05-14", "2031-05-15"]
    index, time = pd.to_datetime(days), Time(days, scale="tdb")
    local = (index - timedelta(seconds=69.185)).tz_localize("UTC").tz_convert("Asia/Tokyo")
    for dates in [
        *[index, index.values, pd.Series(index), xr.DataArray(index), np.array(days), time.utc],
        *[
            time.jd,
            range(63000, 63002),
            pd.Series(time.mjd),
            xr.DataArray(time.jd, attrs={"units": "day"}),
        ],
        *[
            local,
            pd.Series(local),
            xr.DataArray(local),
            xr.DataArray(local.tz_convert(None), attrs={"units": "UTC"}),
        ],
    ]:
        read = wb.read_mission({"study": "ephemeris", "body": "earth", "dates": dates})
        assert np.abs(read.sample_dates() - index.values).max() < np.timedelta64(1, "ms"), dates


def test_durations_in_any_collection():
    index = pd.to_timedelta([100, 200], "D")
    expected = lambert(time_s=[8_640_000, 17_280_000])
    for times in [
        *[index, pd.Series(index), xr.DataArray(index), list(index), index.to_pytimedelta()],
        *[np.array([100, 200], "m8[D]"), np.array([2, 4], "m8[50D]"), TimeDelta([100, 200] * u.d)],
        *[[np.timedelta64(100, "D"), 4800 * u.h], MaskedColumn([100, 200], unit="d")],
    ]:
        np.testing.assert_allclose(lambert(time_s=times), expected, 1e-12, err_msg=repr(times))
    gaps = [index.insert(0, pd.NaT), MaskedColumn([100, 200], unit="d", mask=[True, False])]
    assert_refuses(lambert, "time_s", gaps)


def test_a_generator_cannot_slip_a_unit_past_a_table():
    body = {"epoch_jd_tdb": 2461000.5, "position_km": iter(np.ones(3, "m8[ns]"))}
    with pytest.raises(wb.InputError, match=r"position_km: .* is not a plain number"):
        wb.read_mission({"study": "catalogue", "bodies": {"x": body}})


@given(st.integers(-(10**15), 10**15), st.sampled_from(["W", "D", "h", "m", "s", "ms", "ns", "as"]))
def test_a_timedelta64_of_any_size_agrees_with_astropy(count, tick):
    truth = count * u.Unit({"W": "wk", "D": "d", "m": "min", "as": "attosecond"}.get(tick, tick))
    for key, unit in [("time_s", "s"), ("stay_days", "d"), ("later_years", "yr")]:
        converted = in_unit_of(key, np.timedelta64(count, tick))
        assert converted == pytest.approx(truth.to_value(unit), rel=1e-14, abs=0)


def test_the_manuals_dates_are_read_or_refused_as_it_says():
    page = (TESTS.parent / "docs/reference/missions.md").read_text("utf-8")
    section = page.split("\n## Dates")[1]
    read, refused = re.findall(r"(?:^\|.*\n)+", section, re.MULTILINE)[:2]
    keys = {"study": "ephemeris", "body": "earth"}
    assert len(wb.read_mission(keys | {"dates": re.findall("`(.+?)`", read)}).dates) > 30
    for text in re.findall("`(.+?)`", refused):
        with pytest.raises(wb.InputError, match=r"^dates: "):
            wb.read_mission(keys | {"dates": text})
