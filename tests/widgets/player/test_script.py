"""The player's script, in Chromium."""

import io
from datetime import datetime

import numpy as np
import pytest
from PIL import Image
from scipy.ndimage import binary_erosion

from tests.app import browsing
from tests.conftest import NO_CHROMIUM
from tests.widgets.player.mock_page import MockPage
from workbench.kernels.units import AU_KM
from workbench.sky.time import dates_from_jd

MARKUP = "<img src=x onerror=alert(1)>"
SUN, BLUE, BLACK = (0xE6, 0x9F, 0x00), (0x00, 0x72, 0xB2), (0x1B, 0x1F, 0x24)
NOTE_TEXT = """() => {
  const draw = CanvasRenderingContext2D.prototype.fillText
  window.drawnText = new Set()
  CanvasRenderingContext2D.prototype.fillText = function (words, ...rest) {
    drawnText.add(words)
    draw.call(this, words, ...rest)
  }
}"""


@pytest.fixture(scope="module")
def chromium():
    if browsing.CHROMIUM is None:
        pytest.skip(NO_CHROMIUM)
    with browsing.chromium() as launched:
        yield launched


@pytest.fixture
def show(chromium):
    page, shown = chromium.new_page(device_scale_factor=2), []
    page.evaluate(NOTE_TEXT)

    def opened(player, views=1):
        shown.append(MockPage(page, player, views))
        return shown[-1]

    yield opened
    page.close()
    assert [mock.faults for mock in shown] == [[]]


def discs(page, colours):
    """The middle of the solid disc of each colour, in CSS pixels to the right and upwards."""
    pixels = np.array(Image.open(io.BytesIO(page.locator(".wb-player-scene").screenshot())))
    solid = [binary_erosion((pixels[..., :3] == rgb).all(2), np.ones((8, 8))) for rgb in colours]
    return np.array([np.argwhere(each).mean(axis=0)[::-1] * [0.5, -0.5] for each in solid])


def test_the_picture_is_the_result_projected(show, player_of, stopover):
    player, sample = player_of(stopover), 320
    player.date = dates_from_jd(stopover["jd_tdb"].values[sample])
    mock = show(player)
    earth_km, own_km = (stopover[f"{who}position_km"].values[sample] for who in ("body_", ""))
    truth = np.array([earth_km[0], own_km]) / AU_KM
    mock.page.get_by_label("Stretch z").select_option("5")
    for name, axes, stretch in (("Top", [0, 1], 1), ("Side", [0, 2], 5)):
        mock.page.get_by_role("button", name=name).click()
        mock.exchange()
        sun, *found = discs(mock.page, [SUN, BLUE, BLACK])
        wanted = truth[:, axes] * [1, stretch]
        scale = ((found - sun) * wanted).sum() / (wanted**2).sum()
        assert scale > 50
        np.testing.assert_allclose(found - sun, scale * wanted, atol=1.0)
    distance = mock.page.locator('[data-name="From Sun"] b').inner_text()
    assert distance == f"{np.linalg.norm(truth[1]):.3f} au"
    assert {"z stretched \N{MULTIPLICATION SIGN}5", "Departure: Earth"} <= set(
        mock.page.evaluate("[...drawnText]")
    )


def test_the_script_reads_the_thrust_and_keeps_names_as_text(show, player_of, transfer):
    page = show(player_of(transfer.assign_coords(body=["earth", MARKUP.upper()]))).page
    days, thrust_n = transfer["jd_tdb"].values, transfer["thrust_n"].values
    read = "(day) => script.thrustAt(script.sceneFrom(model.get('_scene')), day)"
    wanted = thrust_n[-5] / np.linalg.norm(thrust_n, axis=1).max()
    assert np.linalg.norm(wanted) > 0.9
    np.testing.assert_allclose(page.evaluate(read, days[-5] - days[0]), wanted, atol=1e-6)
    assert MARKUP.upper() in page.evaluate("[...drawnText]")
    assert page.locator("img").count() == 0


def test_playing_pausing_and_typing(show, player_of, transfer):
    player = player_of(transfer)
    mock, departure = show(player, views=2), player.date
    page, box = mock.page, mock.page.get_by_label("Date, TDB")

    def is_still():
        mock.exchange()
        frames = page.evaluate("framesAsked")
        mock.exchange()
        return page.evaluate("framesAsked") == frames

    assert is_still()
    page.get_by_role("button", name="Play", exact=True).first.click()
    assert not is_still() and player.playing
    page.get_by_role("button", name="Pause", exact=True).last.click()
    assert is_still() and not player.playing and player.date > departure
    for view in box.all():
        assert abs(datetime.fromisoformat(view.input_value()) - player.date).total_seconds() < 61

    for text in ("soon", "1 May 2028"):
        box.first.fill(text)
        box.first.press("Enter")
        mock.exchange()
        assert page.get_by_role("alert").count() == (text == "soon")
    assert (player.date, box.last.input_value()) == (datetime(2028, 5, 1), "2028-05-01 00:00")

    player.play()
    mock.exchange()
    player.date = "2028-07-22 23:00"
    mock.exchange()
    page.get_by_role("button", name="Play", exact=True).first.wait_for()
    assert is_still() and (player.date, player.playing) == (datetime(2028, 7, 23), False)

    player.play()
    assert not is_still() and player.date < datetime(2028, 7, 1)
    page.evaluate("removers.forEach((remove) => remove())")
    assert is_still()
