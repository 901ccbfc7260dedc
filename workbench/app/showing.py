"""The one line of a page's notebook."""

import asyncio
import importlib
import os
from importlib.resources import files
from urllib.parse import parse_qs

from IPython.display import HTML, display

from workbench.app.contents import PAGES
from workbench.app.model import Model
from workbench.app.page import Page
from workbench.app.screen import Screen
from workbench.errors import InputError
from workbench.mission.complaints import nearest
from workbench.plots import markup
from workbench.plots.rendering import bokeh_script


def page_named(name: str) -> Page:
    if name not in PAGES:
        raise InputError(f"{name!r:.40} is not a page; {nearest(str(name), PAGES)}")
    return importlib.import_module(f"workbench.app.pages.{name}").PAGE


def show_page(name: str, target: str | None = None) -> None:
    """Show a page of the app in a notebook, at work on its example or on `target`."""
    carried = parse_qs(os.environ.get("QUERY_STRING", "")).get("target", [""])[0]
    model = Model(page_named(name), target or carried or None)
    model.post = asyncio.get_running_loop().call_soon_threadsafe
    screen = Screen(name, model, linked="VOILA_REQUEST_URL" in os.environ)
    style = markup.CSS + (files("workbench.app") / "template" / "page.css").read_text("utf-8")
    display(HTML(f"<style>{style}</style>{bokeh_script()}"), screen.widget)
    model.start()
