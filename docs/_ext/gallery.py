"""The directive `cards`: a picture and a link for each cell of some pages tagged `thumbnail`."""

from collections.abc import Iterator
from fnmatch import fnmatch

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective
from sphinx.util.nodes import make_refnode

INDEX = "gallery/index"


class Placeholder(nodes.General, nodes.Element):
    """Stands for the cards until their pages have been executed."""


class Cards(SphinxDirective):
    """Its argument is a pattern of pages, such as `gallery/papers/*`."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [Placeholder(pattern=self.arguments[0])]


def tagged_cells(page: nodes.document) -> Iterator[nodes.container]:
    for cell in page.findall(nodes.container):
        if "thumbnail" in cell.get("cell_metadata", {}).get("tags", []):
            yield cell


def cards_of(app: Sphinx, here: str, docname: str) -> Iterator[nodes.container]:
    """A page with one picture is named by its title; with several, each is by its section's."""
    cells = list(tagged_cells(app.env.get_doctree(docname)))
    for cell in cells:
        section = cell.parent if len(cells) > 1 else None
        title = (section[0] if section else app.env.titles[docname]).astext()
        pictures = [picture.deepcopy() for picture in cell.findall(nodes.image)][:1]
        for picture in pictures:  # there are none if the build executes no notebook
            picture["alt"] = title
        anchor = section["ids"][0] if section else None
        link = make_refnode(app.builder, here, docname, anchor, [*pictures, nodes.Text(title)])
        yield nodes.container("", nodes.paragraph("", "", link), classes=["gallery-card"])


def place_cards(app: Sphinx, doctree: nodes.document, here: str) -> None:
    for placeholder in list(doctree.findall(Placeholder)):
        pages = sorted(name for name in app.env.found_docs if fnmatch(name, placeholder["pattern"]))
        cards = [card for page in pages for card in cards_of(app, here, page)]
        placeholder.replace_self(nodes.container("", *cards, classes=["gallery"]))


def rewrite_index(app: Sphinx, environment: BuildEnvironment) -> list[str]:
    return [INDEX]  # its pictures change when its own text does not


def setup(app: Sphinx) -> None:
    app.add_directive("cards", Cards)
    app.connect("env-updated", rewrite_index)
    app.connect("doctree-resolved", place_cards)
