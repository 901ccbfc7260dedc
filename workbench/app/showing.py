"""The one line of a page's notebook."""

import asyncio
import atexit
import gc
import importlib
import logging
import os
import threading
from importlib.resources import files

from IPython.display import HTML, display

from workbench.app.contents import PAGES, SERVED
from workbench.app.model import Model
from workbench.app.page import Page
from workbench.app.screen import Screen
from workbench.errors import InputError
from workbench.mission.error_messages import nearest
from workbench.plots import markup
from workbench.plots.rendering import Rendering, bokeh_script
from workbench.plots.style import DATE, curve
from workbench.sky.directory import Sky
from workbench.sky.time import time_from_jd


def page_named(name: str) -> Page:
    if name not in PAGES:
        raise InputError(f"{name!r:.40} is not a page; {nearest(str(name), PAGES)}")
    return importlib.import_module(f"workbench.app.pages.{name}").PAGE


def preload() -> None:
    """Load what every page needs, before it is known which one will be asked for."""
    Rendering(curve([0, 1], [0, 1], DATE, DATE.clone("y")))
    atexit.register(logging.disable)  # the kernel would complain of messages to a closed tab
    threading.Thread(target=_load_sky, daemon=True).start()


def _load_sky() -> None:
    """This may have to compile, for longer than the server waits for a kernel to start."""
    Sky().body("Apophis").state(time_from_jd(2_461_500.5))
    gc.freeze()  # searching all these modules for garbage would stall a tap now and then


def show_page(name: str, target: str | None = None) -> None:
    """Show a page of the app in a notebook, and start it on its example.

    Parameters
    ----------
    name : {"asteroids", "launch", "route", "deflect", "reach", "refuel", "park"}
        The page.
    target : str, optional
        An asteroid to work on, in place of the example's.

    Raises
    ------
    InputError
        If it is not called from a notebook.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.show_page("asteroids", target="Bennu")
    """
    model = Model(page_named(name), target)
    try:
        model.post = asyncio.get_running_loop().call_soon_threadsafe
    except RuntimeError:
        raise InputError(
            "show_page needs a notebook; call it from a cell, or run `workbench app`."
        ) from None
    screen = Screen(name, model, linked=SERVED in os.environ)
    style = markup.CSS + (files("workbench.app") / "template" / "page.css").read_text("utf-8")
    display(HTML(f"<style>{style}</style>{bokeh_script()}"), screen.widget)
    model.start()
