"""Links to files of the clone outside docs/, which work on a git host and must work in the site.

A paper's notebook becomes its page, any other file a download, and a folder plain text.
"""

import os
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from docs._ext.papers import NOTEBOOKS, PAGES


def target_of(link: addnodes.pending_xref, app: Sphinx, folder: Path) -> Path:
    """MyST has taken a Markdown file or a notebook for a page, and dropped its suffix."""
    if link.get("refdomain") != "doc":
        return (folder / link["reftarget"].partition("#")[0]).resolve()
    stem = Path(app.srcdir, link["reftarget"]).resolve()
    paths = (stem.with_name(stem.name + suffix) for suffix in app.config.source_suffix)
    return next((path for path in paths if path.exists()), stem)


def mend_links(app: Sphinx, doctree: nodes.document) -> None:
    folder = Path(app.env.doc2path(app.env.docname)).parent
    for link in list(doctree.findall(addnodes.pending_xref)):
        if link.get("reftype") != "myst":
            continue
        target = target_of(link, app, folder)
        if target.is_relative_to(app.srcdir) or not target.exists():
            continue
        if target.is_dir():
            link.replace_self(link.children)
        elif target.parent == NOTEBOOKS.resolve() and target.suffix == ".ipynb":
            link["reftarget"] = f"{PAGES}/{target.stem}"
        else:
            relative = Path(os.path.relpath(target, folder)).as_posix()
            link.replace_self(
                addnodes.download_reference("", "", *link.children, reftarget=relative)
            )


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", mend_links, priority=400)  # before Sphinx collects the downloads
