"""The notebooks of published works, as pages of the gallery."""

import hashlib
import shutil
from pathlib import Path

from docutils import nodes
from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util import logging

from docs._ext.generated import ROOT, fill

NOTEBOOKS = ROOT / "notebooks/papers"
PAGES = "gallery/papers"


def digest_of_inputs() -> str:
    """Of all that a notebook's outputs rest on, but for its own code, which myst-nb watches."""
    digest = hashlib.sha256()
    paths = [*(ROOT / "workbench").rglob("*"), *ROOT.glob("examples/*"), *NOTEBOOKS.glob("*.csv")]
    for path in sorted(paths):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(ROOT).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:16]


def copy_notebooks(app: Sphinx, config: Config) -> None:
    sources = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("*.csv")]
    fill(Path(app.srcdir, PAGES), {path.name: path.read_bytes() for path in sources})
    if config.nb_execution_mode == "cache":
        cache = Path(app.doctreedir, "executed", digest_of_inputs())
        if not cache.exists():
            shutil.rmtree(cache.parent, ignore_errors=True)
            cache.mkdir(parents=True)
        config.nb_execution_cache_path = str(cache)


def check_notebook(app: Sphinx, doctree: nodes.document) -> None:
    data = NbMetadataCollector.get_doc_data(app.env).get(app.env.docname, {})
    # Widgets need a kernel. Their saved state is large, and their scripts come from the network.
    data.pop("js_files", None)
    # myst-nb holds each cell to the limit, but not their sum.
    took_s, limit_s = data.get("exec_data", {}).get("runtime") or 0, app.config.nb_execution_timeout
    if took_s > limit_s:
        logging.getLogger(__name__).warning(
            f"it ran for {took_s:.0f} s, and the limit is {limit_s} s; make it quicker, or delete "
            f"{app.config.nb_execution_cache_path} and build again on an idle machine",
            location=app.env.docname,
        )


def setup(app: Sphinx) -> None:
    app.connect("config-inited", copy_notebooks)
    app.connect("doctree-read", check_notebook, priority=900)
