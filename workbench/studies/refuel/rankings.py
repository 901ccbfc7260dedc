"""Reading a `refuel` result: its rankings, and the row that a selection means."""

from typing import Any

import numpy as np
import xarray as xr

from workbench.errors import InputError, NoSolution, Status
from workbench.mission.error_messages import nearest
from workbench.mission.schemas.refuel import RANKINGS
from workbench.studies.common.targets import row_of
from workbench.studies.refuel.variables import BALANCED

RANKING_WORDS = dict(
    zip(RANKINGS, ("delta-v", "delta-v and time", "delta-v, time and water"), strict=True)
)


def chosen(result: xr.Dataset, asteroid: Any = None, ranking: str = RANKINGS[0]) -> xr.Dataset:
    """The row of an asteroid, or of the winner, with the flight that a ranking chooses."""
    if "asteroid" not in result.dims or result.attrs.get("study") != "refuel":
        raise InputError(
            "This is not the table of a refuel study; give what workbench.run returned."
        )
    ranked = in_order(result, ranking)
    if asteroid is None and not ranked.sizes["asteroid"]:
        raise NoSolution(
            f"No asteroid has a place in the ranking {ranking}; raise stop.max_onward_ratio, "
            "widen the windows or try other asteroids."
        )
    row = (
        ranked.isel(asteroid=0)
        if asteroid is None
        else row_of(_ranking_view(result, ranking), asteroid)
    )
    if row["status"] != Status.SOLVED.value:
        raise NoSolution(f"{row['asteroid'].item()} has no flight: {row['note'].item()}.")
    return row


def in_order(result: xr.Dataset, ranking: str) -> xr.Dataset:
    """The asteroids that have a place in a ranking, the best first."""
    view = _ranking_view(result, ranking)
    ranks = view["rank"].values
    return view.isel(asteroid=ranks.argsort()[: np.isfinite(ranks).sum()])


def _ranking_view(result: xr.Dataset, ranking: str) -> xr.Dataset:
    """The result as one ranking sees it: those that weigh time use the balanced flights."""
    if ranking not in RANKINGS:
        raise InputError(f"ranking: {ranking!r:.40} is not one; {nearest(str(ranking), RANKINGS)}")
    names = [str(name) for name in result if str(name).startswith(BALANCED)]
    balanced = {name.removeprefix(BALANCED): result[name] for name in names}
    return result.assign({} if ranking == RANKINGS[0] else balanced).sel(ranking=ranking)
