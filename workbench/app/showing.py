"""The one line of a page's notebook."""

import asyncio
import atexit
import gc
import logging
import os
import threading
from typing import Any

from IPython.display import display

import workbench as wb
from workbench import widgets
from workbench.app.navigation import SERVED, navigation_html
from workbench.errors import InputError

_WARM_UP = {"study": "ephemeris", "body": "Apophis", "date": "2027-04-06"}


def preload() -> None:
    """Load what every page needs, before it is known which one will be asked for."""
    atexit.register(logging.disable)  # the kernel would complain of messages to a closed tab
    _ = widgets.Page
    threading.Thread(target=_warm_up, daemon=True).start()


def _warm_up() -> None:
    """This may have to compile, for longer than the server waits for a kernel to start."""
    wb.plot(wb.run(_WARM_UP, progress=False))._repr_html_()
    gc.freeze()  # searching all these modules for garbage would stall a tap now and then


def show_page(name: str, target: str | None = None) -> None:
    """Show a page of the app in a notebook, and start it on its example.

    `widgets.Page` gives the same page as an object, with its mission and result.

    Parameters
    ----------
    name : {"asteroids", "launch", "route", "tour", "deflect", "reach", "refuel", "park"}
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
    if not _in_notebook():
        raise InputError("show_page needs a notebook; call it from a cell, or run `workbench app`.")
    page = widgets.Page(name, target=target)
    if SERVED in os.environ:
        _as_served(page, name)
    display(page)


def _as_served(page: Any, name: str) -> None:
    """Links take the place of the title, and a visitor can name no file of this machine."""

    def link(_change: Any = None) -> None:
        page.heading.value = navigation_html(name, page.target)

    page.form.controls["catalogue"].disabled = True
    page.observe(link, "target")
    link()


def _in_notebook() -> bool:
    try:
        return asyncio.get_running_loop() is not None
    except RuntimeError:
        return False
