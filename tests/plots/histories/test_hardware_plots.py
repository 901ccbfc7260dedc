"""The plots and the player of a flight on real thrusters, with a stay and a dropped mass."""

import holoviews as hv
import numpy as np
import pytest

from tests.plots.printing.test_every_figure import assert_sound
from tests.results.steered_flight import LAUNCH_JD, steered_result, supply_kw
from workbench.plots import trajectory
from workbench.plots.panels import layers_of
from workbench.sky.time import jd_from_dates
from workbench.widgets.player.opening import scene_of
from workbench.widgets.results.presenter import presenter_of

IN_STAY = 220  # days from the launch


def drawn(title):
    return trajectory.drawings(steered_result())[title](steered_result())


def at(curve, days):
    return np.interp(days, jd_from_dates(curve["date"]) - LAUNCH_JD, curve.dimension_values(1))


def shaded_days(panel):
    spans = [layer.data for layer in layers_of(panel) if isinstance(layer, hv.VSpan)]
    return (jd_from_dates(np.array(spans)) - LAUNCH_JD).round().tolist()


@pytest.mark.parametrize("title", ["Thrust", "Power", "Conjunctions"])
def test_each_prints_and_has_its_tab(title):
    assert_sound(title, drawn(title))
    assert title in presenter_of(steered_result()).detail(steered_result(), {})


def test_the_thrust_is_within_what_is_available_and_the_forced_coasts_are_shaded():
    panel = drawn("Thrust").values()[0]
    available, _, used, *_ = layers_of(panel)
    assert at(used, 60) == pytest.approx(at(available, 60), rel=1e-3)
    assert at(used, 40) < 0.6 * at(available, 40)
    assert shaded_days(panel) == [[0, 30], [180, 200], [240, 260], [770, 860]]


def test_the_power_goes_on_through_the_stay_and_none_is_drawn():
    result, (powers, running, _) = steered_result(), drawn("Power").values()
    available, _, used, least, most, *_ = layers_of(powers)
    days = result["jd_tdb"].values - LAUNCH_JD
    expected_kw = supply_kw(days, result["position_km"].values)
    np.testing.assert_allclose(at(available, days), expected_kw, rtol=1e-6)
    assert at(available, IN_STAY) < at(available, [200, 240]).mean() - 0.01  # no chord
    assert [at(curve, IN_STAY) for curve in (used, least, most)] == [0, 0.525, 5.2]
    assert at(layers_of(running)[1], [10, 40, 100, IN_STAY]).tolist() == [0, 1, 2, 0]


def test_the_blackout_is_shaded_where_the_angle_is_under_three_degrees():
    panel = drawn("Conjunctions").values()[0]
    (span,) = shaded_days(panel)
    np.testing.assert_allclose(at(layers_of(panel)[0], span), 3, atol=0.2)


def test_the_player_keeps_the_mass_through_the_stay():
    scene = scene_of(steered_result())
    shown = {
        each.name: np.interp([40, IN_STAY, 250], scene.traveller.days, each.values)
        for each in scene.readouts
    }
    assert shown["Mass"][1] - shown["Mass"][2] == pytest.approx(50)
    np.testing.assert_allclose(shown["Power"], [2.6, 0, 0])
