"""The date map, the trajectory's plots, and drawing them."""

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from bokeh.models import GlyphRenderer
from hypothesis import given, settings
from hypothesis import strategies as st

import workbench
from workbench.errors import Status
from workbench.files import bundled
from workbench.kernels.twobody.kepler import kepler_states
from workbench.kernels.units import AU_KM
from workbench.plots import trajectory
from workbench.plots.date_map import date_map
from workbench.plots.markup import table_lines
from workbench.plots.orbits import body_colours, conic, flight_scene, orbits
from workbench.plots.rendering import Rendering
from workbench.plots.report import plot, report
from workbench.plots.style import GREEN, PLANET_COLOURS
from workbench.sky.planets import EARTH
from workbench.sky.time import jd_from_dates, time_from_jd
from workbench.widgets.results.selectable import on_axis, tappable_map

TRANSFER = {
    "spacecraft": "cubesat",
    "departure": {"date": "2027-12-27"},
    "arrival": {"body": "2000 SG344", "duration_days": 640},
}


@pytest.fixture(scope="module")
def flight():
    return workbench.run(TRANSFER)


def grid(across, up, seed=0):
    days = np.datetime64("2030-01-01", "us") + np.arange(across) * np.timedelta64(3, "D")
    values = np.random.default_rng(seed).uniform(1, 2, (across, up))
    axes = {"departure": days, "duration_days": 100.0 + 7 * np.arange(up)}
    return xr.DataArray(values, axes, name="cost", attrs={"units": "km/s"})


def layer(overlay, label):
    return next(part for part in overlay if label in (part.label, part.group))


def data_of(rendering):
    drawn = [each for figure in rendering.figures for each in figure.renderers]
    return [dict(each.data_source.data) for each in drawn if isinstance(each, GlyphRenderer)]


@settings(max_examples=15)
@given(st.integers(1, 6), st.integers(1, 6), st.floats(0.01, 0.99))
def test_a_tap_anywhere_in_a_cell_picks_the_cell_that_is_drawn_there(across, up, share):
    values = grid(across, up)
    view = tappable_map(date_map(values), values)
    cells = view.plot.get(0)
    x0, y0, x1, y1, cost = (on_axis(cells[name]) for name in ("x0", "y0", "x1", "y1", "cost"))
    for n in range(values.size):
        picked = view.pick(x0[n] + share * (x1[n] - x0[n]), y1[n] - share * (y1[n] - y0[n]))
        assert values.sel(picked) == cost[n]
        assert view.pick(*view.locate(picked)) == picked


@pytest.mark.parametrize("shape", [(8, 5), (400, 100)])
def test_each_status_has_its_own_colour_and_the_star_is_on_a_solved_cell(shape):
    values = grid(*shape)
    status = xr.full_like(values, Status.SOLVED.value, dtype=object)
    status[0], status[1], status[2] = Status.OVER_BUDGET, Status.TOO_SHORT, Status.PENDING
    values[0, 0], values[4, 3] = 0.1, 0.5
    drawn = date_map(values, status, best="min")
    colours = {
        layer(drawn, name).opts.get().kwargs["color"] for name in ("over budget", "too short")
    }
    assert len(colours) == 2
    assert layer(drawn, "best").data.values.tolist() == [[values.departure.to_index()[4], 121]]
    assert Rendering(drawn).figures[0].yaxis.axis_label == "Duration_days"


@pytest.mark.filterwarnings("ignore:All-NaN")
@pytest.mark.parametrize("shape", [(1, 1), (3, 2), (1, 13_000), (200, 100)])
def test_a_map_with_nothing_solved_is_drawn_without_a_star(shape):
    drawn = date_map(grid(*shape) * np.nan)
    assert len(layer(drawn, "best")) == 0
    assert Rendering(drawn).figures[0].renderers


def test_a_conic_passes_through_the_places_that_kepler_gives():
    state = np.array([0.9, 0.2, 0.1, -0.1, 1.2, 0.2])
    places = kepler_states(state, np.linspace(0, 12, 20))[:, :3]
    gaps = np.linalg.norm(conic(state)[:, None] - places, axis=2).min(axis=0)
    assert (gaps < 0.02 * np.linalg.norm(places, axis=1)).all()


def test_thrust_arcs_are_drawn_where_the_engine_is_on(flight):
    arc = layer(orbits(flight).values()[0], "thrust")
    on = np.isfinite(arc["x"])
    drawn_days = (np.diff(arc["date"]) / np.timedelta64(1, "D"))[on[1:] & on[:-1]].sum()
    thrusting = np.linalg.norm(flight["thrust_n"], axis=1) > 0
    days = np.diff(flight["jd_tdb"])[thrusting[1:] & thrusting[:-1]].sum()
    assert drawn_days == pytest.approx(days, rel=1e-6)


def test_the_slider_moves_the_earth_along_its_ephemeris(flight):
    tracks = layer(orbits(flight).values()[0], "Tracks").array().reshape(4, -1, 2)
    jd = np.linspace(*flight["jd_tdb"].values[[0, -1]], tracks.shape[1])
    np.testing.assert_allclose(tracks[1], EARTH.states(time_from_jd(jd))[:, :2], atol=1e-4)
    np.testing.assert_allclose(tracks[3, -1], flight["position_km"][-1, :2] / AU_KM, atol=1e-12)


def test_an_engine_that_never_stops_is_drawn_level_with_zero_in_view():
    fastest = workbench.run(
        TRANSFER
        | {"spacecraft": "explorer", "objective": "time"}
        | {"arrival": {"body": "2000 SG344", "duration_days": [50, 640]}}
    )
    available, zero, thrust = trajectory.propulsion(fastest).values()[0]
    np.testing.assert_allclose(available["thrust"], 330)
    assert not zero["thrust"].any()
    assert np.unique(thrust["thrust"]).tolist() == [pytest.approx(330)]


def test_an_assist_is_marked_where_the_elements_jump():
    route = workbench.run(bundled("examples") / "from-l5.toml")
    assist = layer(orbits(route).values()[0], "gravity assist")
    earth = EARTH.state(time_from_jd(float(route["event_jd_tdb"][1])))
    np.testing.assert_allclose(assist.array(["x", "y"]), [earth[:2]], atol=1e-5)
    craft, _, mark = trajectory.elements(route).values()[1]
    jump = np.abs(np.diff(craft["e"])).argmax()
    assert craft["date"][jump] == craft["date"][jump + 1] == mark.x


def test_a_round_trip_shows_no_thrust_in_its_stay_and_the_phasing_of_its_asteroid(flight):
    stay = {"body": "2000 SG344", "date": ["2028-06-01", "2028-09-27"], "stay_days": 60}
    home = {"body": "earth", "duration_days": 600}
    trip = workbench.run(TRANSFER | {"spacecraft": "explorer", "via": [stay], "arrival": home})
    thrust = list(trajectory.propulsion(trip).values()[0])[1]
    ends_jd, middle_jd = trip["event_jd_tdb"].values[1:3], trip["event_jd_tdb"].values[1:3].mean()
    assert trip["thrust_n"].values[np.isin(trip["jd_tdb"], ends_jd)].any()
    assert np.interp(middle_jd, jd_from_dates(thrust["date"]), thrust["thrust"]) == 0
    np.testing.assert_allclose(trip["longitude_lead_deg"], flight["longitude_lead_deg"])


def test_the_decimal_points_of_a_table_line_up():
    table = pd.DataFrame({"Mass, kg": [1500.0, 0.64, np.nan], "Name": ["a", "b", None]})
    lines = ["    Mass  Name", "      kg      ", "1,500.00     a", "    0.64     b", " " * 14]
    assert table_lines(table) == lines


def test_a_ballistic_trajectory_has_no_thrust_to_show(flight):
    coasting = flight.drop_vars(["thrust_n", "mass_kg", "switching"])
    assert list(trajectory.figures(coasting)) == ["Trajectory", "Elements", "Conjunctions"]
    assert list(trajectory.figures(flight)) == ["Trajectory", "Thrust", "Elements", "Conjunctions"]


@pytest.mark.parametrize("draw", [flight_scene, orbits, trajectory.propulsion, trajectory.elements])
def test_new_data_in_place_is_the_same_as_drawing_afresh(flight, draw):
    other = workbench.run(TRANSFER | {"departure": {"date": "2028-03-26"}})
    rendering = Rendering(draw(flight))
    assert rendering.can_become(draw(other))
    rendering.become(draw(other))
    np.testing.assert_equal(data_of(rendering), data_of(Rendering(draw(other))))


def test_a_map_that_fills_keeps_its_colours_true_but_other_dates_need_a_new_drawing():
    rendering, later = Rendering(date_map(grid(4, 3))), date_map(grid(4, 3) + 5)
    rendering.become(later)
    colours = rendering.figures[0].right[0].color_mapper
    assert 6 <= colours.low < colours.high <= 7
    assert not rendering.can_become(date_map(grid(5, 3)))


def test_the_report_and_the_notebook_show_every_figure(flight, tmp_path):
    figures = plot(flight)
    assert all(isinstance(figure, hv.core.Dimensioned) for figure in figures.values())
    report(flight, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert all(f"<h3>{title}</h3>" in page for title in [*figures, "Events", "Timeline", "Mission"])
    assert "<script src" not in page


def test_plots_are_chosen_by_title(flight):
    assert list(plot(flight, "Thrust")) == ["Thrust"]
    with pytest.raises(workbench.InputError, match="choose from Trajectory, Thrust"):
        plot(flight, "Thrusts")


def test_the_target_of_a_round_trip_is_the_asteroid_and_not_the_earth(flight):
    trip = workbench.run(bundled("examples") / "osiris-rex.toml")
    colours = dict(zip(trip["body"].values, body_colours(trip), strict=True))
    assert colours == {"(101955) Bennu": GREEN, "earth": PLANET_COLOURS["earth"]}
    assert body_colours(flight) == [PLANET_COLOURS["earth"], GREEN]


def test_a_stay_has_its_own_arc_and_the_events_their_months():
    trip = workbench.run(bundled("examples") / "osiris-rex.toml")
    layers = {name: one for one in flight_scene(trip).layers for name in one.names.values()}
    stay = layers["staying"]
    dates = jd_from_dates(stay.columns["date"][np.isfinite(stay.at_au[:, 0])])
    assert dates[[0, -1]] == pytest.approx(trip["event_jd_tdb"].values[2:4], abs=1e-3)
    assert [words.strip() for words in layers["Dates"].columns["name"]][::3] == [
        "2017-09",
        "2023-09",
    ]
