import pytest

import workbench as wb
from tests.studies.tour.missions import ON_THE_WAY


@pytest.fixture(scope="session")
def on_the_way():
    return wb.run(ON_THE_WAY, workers=1)
