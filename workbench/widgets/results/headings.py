"""The facts and warnings above a pane's tabs."""

from collections.abc import Mapping

import xarray as xr

from workbench.plots import markup
from workbench.results.dataset import warnings_of

_FOLDED = ("Audited", "Cells audited", "Orbit of ", "Orbits")


def facts_html(facts: Mapping[str, str]) -> str:
    """Those that are long and seldom change are folded, to leave room for the plots."""
    folded = {key: text for key, text in facts.items() if key.startswith(_FOLDED)}
    shown = markup.facts_html({key: text for key, text in facts.items() if key not in folded})
    more = f"<summary>Checks and sources</summary>{markup.facts_html(folded)}"
    return shown + (f'<details class="wb-more">{more}</details>' if folded else "")


def warnings_html(result: xr.Dataset, besides: xr.Dataset | None = None) -> str:
    known = [] if besides is None else warnings_of(besides)
    texts = [text for text in warnings_of(result) if text not in known]
    if len(texts) < 2:
        return markup.warnings_html(texts)
    title = f'<summary class="wb-warning">{len(texts)} warnings</summary>'
    return f"<details>{title}{markup.warnings_html(texts)}</details>"
