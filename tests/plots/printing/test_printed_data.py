"""What is printed is what the result holds, and what cannot be printed is refused."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import workbench as wb
from tests.plots.printing.proofs import faults, saved
from workbench.plots import style, trace
from workbench.plots.date_map import date_map
from workbench.plots.orbits import flight_scene
from workbench.plots.printing.files import figure_bytes
from workbench.plots.printing.page import print_figure
from workbench.plots.printing.ticks import set_ticks

AU_KM, JD_OF_1970 = 149_597_870.7, 2_440_587.5


def named(axes, label):
    (artist,) = [each for each in axes.get_children() if each.get_label() == label]
    return artist


def test_every_sample_of_a_flight_is_on_its_printed_path_and_circles_are_round():
    flight = saved("transfer")
    figure = print_figure(flight_scene(flight))
    at_au = flight["position_km"].values / AU_KM
    for axes, up in zip(figure.axes, (1, 2), strict=True):
        path = np.vstack([named(axes, arc).get_xydata() for arc in ("coast", "thrust")])
        gaps = np.linalg.norm(path[:, None] - at_au[:, [0, up]], axis=2)
        assert np.nanmin(gaps, axis=0).max() < 1e-9
        np.testing.assert_allclose(named(axes, "start").get_offsets(), at_au[:1, [0, up]])
        np.testing.assert_allclose(named(axes, "end").get_offsets(), at_au[-1:, [0, up]])
        assert all(axes.viewLim.contains(*point) for point in at_au[:, [0, up]])
    figure.draw_without_rendering()
    top, side = figure.axes
    across, up = np.diff(top.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
    assert across == pytest.approx(up, rel=1e-6)
    assert top.bbox.intervalx == pytest.approx(side.bbox.intervalx, abs=1)
    assert top.get_title() == "Bodies on 2028-03-15"


def test_thrust_and_mass_are_printed_against_their_dates_in_the_units_stated():
    flight = saved("transfer")
    thrust, _, mass = wb.figure(flight, "Thrust").axes
    assert (thrust.get_ylabel(), mass.get_ylabel()) == ("Thrust (mN)", "Mass (kg)")
    thrust_n = np.linalg.norm(flight["thrust_n"], axis=1)
    np.testing.assert_allclose(named(thrust, "used").get_ydata(), 1e3 * thrust_n)
    np.testing.assert_array_equal(mass.lines[0].get_ydata(), flight["mass_kg"])
    np.testing.assert_allclose(mass.lines[0].get_xdata() + JD_OF_1970, flight["jd_tdb"], 0, 1e-8)
    assert thrust.get_xlim() == mass.get_xlim()


@pytest.mark.parametrize("shape", [(7, 5), (150, 90)])
def test_each_cell_of_a_map_is_printed_in_the_colour_of_its_value(shape):
    days = np.datetime64("2030-01-01", "us") + np.arange(shape[0]) * np.timedelta64(3, "D")
    i, j = np.indices(shape)
    axes = {"departure": days, "duration_days": 100.0 + 7 * np.arange(shape[1])}
    values = xr.DataArray(np.sin(i) + j / shape[1], axes, name="cost", attrs={"units": "km2/s2"})
    values[2, 1] = np.nan
    figure = print_figure(date_map(values, best="min"))
    figure.set_dpi(400)
    figure.canvas.draw()
    (axes,), picture = figure.axes, np.asarray(figure.canvas.buffer_rgba())[::-1]
    cells, star = axes.collections
    centres = np.column_stack([date2num(days)[i.ravel()], 100 + 7 * j.ravel()])
    np.testing.assert_allclose(star.get_offsets(), centres[[np.nanargmin(values)]])
    assert axes.patches[0].get_path().get_extents().contains(*centres[2 * shape[1] + 1])
    x, y = axes.transData.transform(centres).astype(int).T
    star_x, star_y = axes.transData.transform(star.get_offsets())[0]
    clear = (np.hypot(x - star_x, y - star_y) > 45) & np.isfinite(values.values.ravel())
    clear &= [axes.bbox.padded(-4).contains(*pixel) for pixel in zip(x, y, strict=True)]
    expected = cells.to_rgba(values.values.ravel(), bytes=True).astype(int)
    assert clear.mean() > 0.8
    assert np.abs(picture[y, x] - expected)[clear].max() <= 3  # one step of the colour map
    assert cells.colorbar.ax.get_ylabel() == "Cost (km²/s²)"
    assert cells.colorbar.extend == "max"  # the poorest cells are off the scale


def test_a_catalogue_prints_each_asteroid():
    result = saved("catalogue")
    printed = np.vstack([each.get_offsets() for each in wb.figure(result).axes[0].collections])
    held = np.column_stack([result["a_au"], result["e"]]).astype("f4")
    assert sorted(printed.tolist()) == sorted(held.tolist())


def test_a_catalogue_says_how_many_are_beyond_its_axes_and_its_file_stays_small():
    result = wb.run({"study": "catalogue", "filter": {"limit": 8000}})
    figure = wb.figure(result)
    shown = sum(np.isfinite(each.get_offsets()).all(1).sum() for each in figure.axes[0].collections)
    assert figure.axes[0].get_title() == f"Beyond these axes: {8000 - shown} of 8,000"
    assert len(figure_bytes(wb.plot(result)["Orbits"], ".svg", dpi=300)) < 600_000


def test_names_that_crowd_are_set_apart_and_stay_text():
    axes = [hv.Dimension(name, unit="km") for name in "xy"]
    names = [r"$\wrong$", "_under", "<b>", "2000 SG344", "2011 WE"]
    x = np.full(5, 0.5)
    line = style.curve([0, 1], [0, 1], *axes, "_a $b")
    drawn = line * hv.Scatter((x, x), *axes) * style.labels(x, x, map(style.above, names), axes)
    figure = print_figure(drawn)
    assert faults(figure) == []
    assert [text.get_text() for text in figure.axes[0].texts] == names
    svg = figure_bytes(drawn, ".svg").decode()
    assert all(f">{words}</text>" in svg for words in (r"$\wrong$", "&lt;b&gt;", "_a $b"))


def test_a_sliders_trace_prints_with_each_kind_of_point():
    states = [trace.CONTINUED, trace.CONFIRMED, trace.REPLACED, trace.NO_SOLUTION]
    thrusts_n, masses_kg = np.array([0.1, 0.12, 0.15, 0.2]), np.array([504, 508, 512, np.nan])
    shown = {"ends": thrusts_n[::3], "across": ("Thrust", "N"), "up": ("Final mass", "kg")}
    drawn = trace.Trace(values=thrusts_n, objectives=masses_kg, states=states, **shown)
    (axes,) = print_figure(drawn).axes
    assert [named(axes, state).get_offsets()[0, 0] for state in states] == list(thrusts_n)
    assert named(axes, trace.CONTINUED).get_facecolor().tolist() == [[1, 1, 1, 1]]
    assert named(axes, trace.NO_SOLUTION).get_linewidth()[0] > 0


LINE = [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("draw", "named"),
    [
        (lambda: hv.Curve(LINE) * hv.Area(LINE), "Area"),
        (lambda: hv.HoloMap({1: hv.Curve(LINE)}), "HoloMap"),
        (lambda: hv.Curve(LINE).opts(interpolation="steps-mid"), "interpolation"),
        (lambda: (hv.Curve(LINE) * hv.Scatter(LINE)).opts(invert_yaxis=True), "invert_yaxis"),
        (lambda: hv.Scatter(LINE).opts(marker="hex"), "hex"),
        (lambda: hv.Scatter(LINE).opts(color="y"), "coloured by 'y'"),
        (lambda: hv.Scatter(LINE).opts(size=hv.dim("y") * 2), "size="),
        (lambda: hv.Scatter([("a", 1)]), "neither numbers nor dates"),
        (lambda: hv.Curve(LINE).opts(hooks=[print]), "hook"),
        (lambda: "a plot", "str"),
    ],
)
def test_what_cannot_be_printed_is_refused_by_name(draw, named):
    with pytest.raises(wb.InputError, match=f"{named}.*cannot be printed"):
        figure_bytes(draw(), ".pdf")


def labelled_ticks(name, ends, dated=False):
    axes = Figure(figsize=(3, 1)).add_subplot()
    axis = getattr(axes, f"{name}axis")
    set_ticks(axis, dated=dated)
    axes.set(**{f"{name}lim": ends})
    places = axis.get_majorticklocs()
    assert len(places) >= 2 and np.abs(places - np.mean(ends)).max() < 0.501 * np.ptp(ends)
    return zip(places, axis.get_major_formatter().format_ticks(places), strict=True)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-1e4, 1e4), st.floats(1, 10), st.integers(-12, 12), st.sampled_from("xy"))
def test_a_tick_reads_as_its_value(start, length, power, name):
    low, span = start * 10.0**power, length * 10.0**power
    plain = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹\N{MINUS SIGN}", "-0123456789-", ",")
    for place, label in labelled_ticks(name, (low, low + span)):
        if label[-1] in "⁰¹²³⁴⁵⁶⁷⁸⁹":
            lead, _, raised = label.rpartition("10")
            label = f"{lead[:-1] or 1}e{raised}"
        assert float(label.translate(plain)) == pytest.approx(place, abs=1e-3 * span, rel=0)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(-30_000, 60_000), st.floats(-3, 5))
def test_a_date_tick_reads_as_its_date(start, power):
    for place, label in labelled_ticks("y", (start, start + 10**power), dated=True):
        assert date2num(pd.Timestamp(label).to_datetime64()) == pytest.approx(place, abs=1e-6)
