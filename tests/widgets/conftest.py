"""Widgets that are closed after each test, and a stand-in for the browser's half of a widget."""

from datetime import UTC, datetime
from pathlib import Path

import pytest

import workbench as wb

SAMPLES = Path(__file__).parents[1] / "samples"
PORKCHOP = {
    "study": "porkchop",
    "departure": {"date": ["2035-05-01", "2035-08-01"]},
    "arrival": {"body": "mars", "duration_days": [150, 250]},
    "sweep": {"departure_step_days": 10, "duration_step_days": 10},
}


@pytest.fixture
def closed_after():
    made = []
    yield lambda widget: made.append(widget) or widget
    for widget in made:
        widget.close()


@pytest.fixture(scope="session")
def porkchop():
    return wb.run(PORKCHOP)


def parts(widget, name=None):
    """A widget and all within it, or only those with the class `wb-name`."""
    found = [widget, *(one for child in getattr(widget, "children", ()) for one in parts(child))]
    return [one for one in found if name is None or f"wb-{name}" in one._dom_classes]


def replies(widget, **message):
    """What a widget sends when its script sends it a message: (content, buffers) for each."""
    sent = []
    widget.send = lambda content, buffers=None: sent.append((content, buffers))
    widget._handle_custom_msg(message, [])
    return sent


def downloaded(widget, label):
    """The name and content of the file that a button gives."""
    (buttons,) = (one for one in parts(widget, "downloads") if label in one._labels)
    ((content, buffers),) = replies(buttons, label=label, view=1)
    return (content["name"], buffers[0]) if buffers else None


def upload(widget, files):
    (button,) = parts(widget, "open")
    about = {"type": "", "size": 0, "last_modified": datetime.now(UTC)}
    button.value = [
        about | {"name": name, "content": memoryview(data)} for name, data in files.items()
    ]
