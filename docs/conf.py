"""How Sphinx builds the manual; see development/manual.md."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from workbench import __version__

project = "NEA Workbench"
author = "The NEA Workbench developers"
release = version = __version__

extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx-mathjax-offline",
    "sphinxcontrib.bibtex",
    "docs._ext.clone_links",
    "docs._ext.gallery",
    "docs._ext.offline",
    "docs._ext.papers",
    "docs._ext.reference",
]
exclude_patterns = ["_build", "**/.ipynb_checkpoints"]

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # quoted values and options stay as they are typed

default_role = "literal"  # docstrings set code in single backticks
autodoc_typehints = "none"  # they give each type in words
autosummary_generate = False  # _ext/api_pages.py writes the pages
numpydoc_show_class_members = False
maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

bibtex_bibfiles = ["refs.bib"]
bibtex_default_style = "plain"
bibtex_reference_style = "author_year"

nb_execution_mode = "cache"
nb_execution_timeout = 300
nb_execution_show_tb = True
nb_merge_streams = True
nb_output_stderr = "remove"  # a fresh clone's notices of compiling

html_theme = "pydata_sphinx_theme"
html_title = f"{project} {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_sidebars = dict.fromkeys(["install", "tutorial", "lessons", "validation"], ())  # no subpages
html_theme_options = {
    "header_links_before_dropdown": 9,
    "logo": {"text": project},
    "navbar_align": "left",
    "navbar_persistent": ["search-button"],
    "secondary_sidebar_items": ["page-toc"],
    "show_toc_level": 2,
}
