"""Fails the build if a page would load a script, a style or a picture from the network."""

import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util import logging

_REMOTE = re.compile(
    r"""<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)=["']((?:https?:)?//[^"']*)"""
)


def check_pages(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    for page in sorted(app.env.found_docs):
        for address in _REMOTE.findall(Path(app.outdir, f"{page}.html").read_text("utf-8")):
            logging.getLogger(__name__).warning(
                f"it loads {address}, so it cannot be read offline; put that file in docs/",
                location=page,
            )


def setup(app: Sphinx) -> None:
    app.connect("build-finished", check_pages)
