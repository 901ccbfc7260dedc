"""The few lines of Python that repeat a result."""

import math
from datetime import date
from pprint import pformat
from typing import Any

import xarray as xr

from workbench.results.dataset import mission_of
from workbench.studies.transfer.compared_routes import is_comparison
from workbench.widgets.base.uploads import portable
from workbench.widgets.results.presenter import Presenter
from workbench.widgets.results.selectable import Selection


def script(presenter: Presenter, selection: Selection | None) -> str:
    keys = _as_literals(portable(mission_of(presenter.result)))
    literal = pformat(keys, width=58, sort_dicts=False, compact=True)
    lines = [
        "import workbench as wb",
        "",
        f"mission = {{\n {literal[1:-1]},\n}}",
        f"result = wb.{solver_name(presenter.result)}(mission)",
        *presenter.python_to_open(selection),
    ]
    return "\n".join(lines) + "\n"


def solver_name(result: xr.Dataset) -> str:
    """The public function that made a result."""
    if not is_comparison(result):
        return "run"
    return "compare_lagrange" if "L4" in result["route"].values else "compare_routes"


def _as_literals(value: Any) -> Any:
    """Values that need no import: dates become text."""
    if isinstance(value, dict):
        return {key: _as_literals(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_literals(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return _Code(f"float('{value}')")
    return value.isoformat() if isinstance(value, date) else value


class _Code(str):
    def __repr__(self) -> str:
        return str(self)
