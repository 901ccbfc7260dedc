"""The pykep 3.0.1 wheel lacks four tables of sample problems that it reads on import.

No benchmark uses them, so empty ones will do.
"""

import importlib.util
from pathlib import Path

package = importlib.util.find_spec("pykep")
if package and package.origin:
    folder = Path(package.origin).parent / "trajopt" / "gym" / "tops"
    folder.mkdir(exist_ok=True)
    for name in ("cr3bp", "mee", "ss", "twobody"):
        if not (table := folder / f"_tops_{name}.json").exists():
            table.write_text("{}")
