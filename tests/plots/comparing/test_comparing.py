"""Results side by side, on screen and in print."""

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Slider

import workbench as wb
from tests.plots.printing.proofs import faults, legends_of, saved
from workbench.plots import panels, style
from workbench.plots.comparing.differences import labels_of
from workbench.plots.comparing.side_by_side import side_by_side
from workbench.plots.date_map import date_map
from workbench.plots.printing.page import print_figure
from workbench.plots.rendering import Rendering


def varied(result, table, **keys):
    """The same numbers, under a mission with other keys."""
    mission = wb.read_mission(result).to_mapping()
    mission[table] = mission.get(table, {}) | keys
    return result.assign_attrs(mission=wb.read_mission(mission).to_toml())


@pytest.fixture(scope="module")
def flights():
    return [saved("transfer"), wb.trajectory(saved("transfer-sweep"))]


def test_labels_say_what_differs_between_the_missions(flights):
    one = flights[0]
    assert labels_of([one, varied(one, "spacecraft", thrust_n=0.2)]) == [
        "thrust 0.33 N",
        "thrust 0.2 N",
    ]
    assert labels_of([one, varied(one, "departure", vinf_max_km_s=2)])[1] == (
        "departure v-infinity max 2 km/s"
    )
    assert labels_of(flights) == [
        "departure date 2028-03-15\nduration 130 days",
        "departure date 2028-05-01\nduration 200 days",
    ]
    assert labels_of([one, wb.trajectory(saved("survey"))]) == [
        "Earth to 2000 SG344",
        "Earth to 2011 WE",
    ]


def test_results_of_one_mission_are_told_apart_by_their_facts_or_else_their_places(flights):
    cells = [wb.trajectory(saved("porkchop"), departure="2035-02-01", duration_days=250)]
    cells.append(wb.trajectory(saved("porkchop"), departure="2035-02-16", duration_days=250))
    assert labels_of(cells) == ["departure 2035-02-01 TDB", "departure 2035-02-16 TDB"]
    assert labels_of(flights[:1] * 2) == ["result 1", "result 2"]
    stated = varied(flights[0], "departure", body="earth")  # as it is by default
    assert labels_of([flights[0], stated]) == ["result 1", "result 2"]


def test_each_column_has_its_own_data_and_slider_and_the_table_has_both(flights):
    figures = wb.plot(tuple(flights), "trajectory", "THRUST")
    assert isinstance(figures, wb.Figures) and list(figures) == ["Trajectory", "Thrust"]
    assert isinstance(figures["Thrust"], hv.Layout) and figures["Thrust"].shape == (3, 2)
    for flight, panel in zip(flights, list(figures["Thrust"])[-2:], strict=True):
        np.testing.assert_array_equal(panels.layers_of(panel)[0]["mass_kg"], flight["mass_kg"])
        assert f"{float(flight['final_mass_kg']):,.6g} kg" in figures.heading
    assert "arrival.duration_days</th><td>130</td><td>200</td>" in figures.heading
    assert len(list(Rendering(figures["Trajectory"]).model.select({"type": Slider}))) == 2


def test_a_printed_comparison_has_common_limits_and_one_legend(flights):
    figure = wb.figure(flights, "Trajectory")
    assert faults(figure) == []
    assert figure.get_figwidth() * 25.4 == pytest.approx(180)
    for left, right in zip(figure.axes[::2], figure.axes[1::2], strict=True):
        np.testing.assert_allclose(left.viewLim.bounds, right.viewLim.bounds, rtol=1e-3)
    assert figure.axes[1].get_title().startswith("departure date 2028-05-01\nduration 200 days")
    assert len(legends_of(figure)) == 1


def test_maps_share_their_colours_but_not_dates_that_are_years_apart():
    one = saved("porkchop")
    later = one.assign_coords(departure=one["departure"] + np.timedelta64(4000, "D"))
    later["delta_v_km_s"] = later["delta_v_km_s"].copy(data=one["delta_v_km_s"].values + 1)
    later["departure"].attrs = one["departure"].attrs
    maps = {"now": date_map(one["delta_v_km_s"]), "later": date_map(later["delta_v_km_s"])}
    low, high = panels.options_of(panels.layers_of(maps["now"])[0])["clim"]
    left, right = Rendering(side_by_side(maps)).figures
    for each in left, right:
        scale = each.right[0].color_mapper
        assert (scale.low, scale.high) == pytest.approx((low, high + 1))
    assert left.x_range.end < right.x_range.start


def test_different_studies_show_what_they_share_with_like_beside_like():
    results = [saved("ephemeris"), saved("transfer")]
    assert list(wb.plot(results)) == ["Elements"]
    figure = wb.figure(results)
    assert faults(figure) == []
    np.testing.assert_array_equal(figure.axes[2].lines[0].get_ydata(), results[0]["e"])
    np.testing.assert_array_equal(figure.axes[3].lines[0].get_ydata(), results[1]["e"])
    assert [text.get_text() for text in figure.axes[-2].texts] == ["not in this result"]


def test_a_symbol_with_two_meanings_keeps_a_legend_in_each_column():
    lines = {name: style.curve([0, 1], [0, 1], style.DATE, style.DATE, name) for name in "ab"}
    legends = legends_of(print_figure(side_by_side(lines)))
    assert [[text.get_text() for text in each.get_texts()] for each in legends] == [["a"], ["b"]]


def test_labels_of_ones_own_stay_text_and_mark_their_warnings(tmp_path):
    label, result = "<b>$$x$$ {0}", saved("approaches")
    results = {label: result.assign_attrs(warnings="Beware."), 2: result}
    figures = wb.plot(results)
    assert "<b>" not in figures.heading and "&lt;b&gt;$$x$$ {0}: Beware." in figures.heading
    title = Rendering(figures["Distance"]).figures[0].title.text
    assert "$$" not in title and title.replace("\N{ZERO WIDTH SPACE}", "") == label
    wb.export(results, tmp_path / "two.svg")
    assert ">&lt;b&gt;$$x$$ {0}</text>" in (tmp_path / "two.svg").read_text("utf-8")


def test_a_list_of_one_is_that_result():
    alone, listed = wb.plot(saved("ephemeris")), wb.plot([saved("ephemeris")])
    assert (list(listed), listed.heading) == (list(alone), alone.heading)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda one: wb.plot([]), "0 results .* give from 1 to 8"),
        (lambda one: wb.plot([one] * 9), "9 results"),
        (lambda one: wb.plot([one, "b.nc"]), r"result\[1\]: This is not a result"),
        (lambda one: wb.plot({"a": one, "b": None}), r"result\['b'\]: This is not a result"),
        (lambda one: wb.plot("a.nc"), "^This is not a result"),
        (lambda one: wb.plot({1: one, "1": one}), "labels read the same"),
        (lambda one: wb.plot(one, one), "give them in one list"),
        (
            lambda one: wb.plot([one, saved("approaches")]),
            r"share no plot, \(Orbit, .*\(Distance\)",
        ),
        (lambda one: wb.plot([one, saved("transfer")], "Orbit"), "share; choose from Elements"),
        (lambda one: wb.figure([one, one], width_mm=88), "width_mm: 88 .* from 110"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_a_remedy(call, message):
    with pytest.raises(wb.InputError, match=message):
        call(saved("ephemeris"))
