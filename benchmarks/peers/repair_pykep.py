"""The pykep 3.0.1 wheel lacks four data files that it reads on import; put them in place."""

import importlib.util
import os
import shutil
import sys
from pathlib import Path

data, package = os.environ.get("WORKBENCH_TEST_DATA"), importlib.util.find_spec("pykep")
if not data or package is None or package.origin is None:
    sys.exit("Install pykep, and set WORKBENCH_TEST_DATA to the folder of reference data.")
folder = Path(package.origin).parent / "trajopt" / "gym" / "tops"
folder.mkdir(exist_ok=True)
for table in Path(data, "data", "lowthrust").glob("tops_*.json"):
    shutil.copyfile(table, folder / f"_{table.name}")
