"""The variables of a `catalogue` result."""

import pandas as pd

from workbench.results.dataset import Variables, described
from workbench.sky.catalogue.frame import COLUMNS


def catalogue_variables(rows: pd.DataFrame) -> Variables:
    return {
        "asteroid" if name == "name" else name: described("asteroid", rows[name], *about)
        for name, about in COLUMNS.items()
    }
