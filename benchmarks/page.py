"""Tables of figures, printed and kept in the manual."""

import re
from collections.abc import Sequence
from pathlib import Path

from workbench.files import replacing

_PAGE = Path(__file__).parents[1] / "docs/validation.md"


def table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join("| " + " | ".join(cells) + " |" for cells in lines)


def publish(topic: str, text: str) -> None:
    """Replace what stands between the topic's two marks in the page."""
    path, mark = _PAGE, f"<!-- {topic} -->"
    between = re.compile(f"{mark}.*?{mark}", re.DOTALL)
    new, count = between.subn(lambda _: f"{mark}\n{text}\n{mark}", path.read_text("utf-8"))
    if count != 1:
        raise SystemExit(f"{path} needs two lines that read {mark}")
    with replacing(path) as scratch:
        scratch.write_text(new, encoding="utf-8")
