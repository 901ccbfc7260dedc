"""Writes the generated pages of the reference before Sphinx looks for its sources."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from docs._ext import api_pages, command_pages, key_pages
from docs._ext.generated import fill


def write_pages(app: Sphinx, config: Config) -> None:
    for folder, writer in ("api", api_pages), ("commands", command_pages), ("keys", key_pages):
        files = {name: text.encode() for name, text in writer.pages().items()}
        fill(Path(app.srcdir, "reference", folder), files)


def setup(app: Sphinx) -> None:
    app.connect("config-inited", write_pages)
