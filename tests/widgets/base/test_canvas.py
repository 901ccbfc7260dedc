import json

from tests.widgets.conftest import replies
from workbench.plots import style
from workbench.widgets.base.canvas import Canvas


def line(height, made=None):
    if made is not None:
        made.append(height)
    curve = style.curve([0, 1], [0, height], style.DATE.clone("x"), style.DATE.clone("y"))
    return (curve * style.level(0)).opts(hooks=[style.fit_to_data])


def kinds(sent):
    return [content["kind"] for content, _ in sent]


def test_a_browser_that_is_still_drawing_skips_to_the_newest_plot(closed_after):
    canvas, made = closed_after(Canvas()), []
    canvas.show(lambda: line(1, made))
    assert not made
    sent = replies(canvas, kind="shown")
    for height in 2, 3, 4:
        canvas.show(lambda height=height: line(height, made))
    assert kinds(sent) == ["plot"]
    sent = replies(canvas, kind="drawn")
    assert made == [1, 4] and kinds(sent) == ["patch"] and json.loads(sent[0][0]["text"])["events"]
    assert replies(canvas, kind="drawn") == []
    assert kinds(replies(canvas, kind="shown")) == ["plot"]


def test_a_tap_on_a_plot_that_has_been_replaced_is_dropped(closed_after):
    canvas, taps = closed_after(Canvas()), []
    canvas.on_tap = lambda *tap: taps.append(tap)
    canvas.show(line(1), [None])
    replies(canvas, kind="shown")
    replies(canvas, kind="tap", panel=0, x=1, y=2)
    canvas.show(line(2), [None])
    replies(canvas, kind="tap", panel=0, x=3, y=4)
    assert taps == [(0, 1, 2)]


def test_a_plot_that_fails_says_so(closed_after):
    canvas = closed_after(Canvas())
    canvas.show(lambda: 1 / 0)
    ((content, _),) = replies(canvas, kind="shown")
    assert content["kind"] == "error" and "ZeroDivisionError" in content["text"]
