"""The names of a table's rows."""

import re
from collections.abc import Sequence

import numpy as np

from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.headings import Heading
from workbench.sky.readers.values import number
from workbench.sky.small_bodies.comet_names import Comet, comet_of
from workbench.sky.small_bodies.designations import Identity, identity, number_of_spk_id

_NAMES = ("full_name", "number", "designation", "name")
_VAGUE = ("object", "target", "asteroid", "body", "comet")  # beside `name`, they may be anything
_IDS = ("object_id", "spk_id", "id")


def read_names(cells: Cells, source: str) -> np.ndarray:
    """Name every row, and tell which had no name. Those are called after the file."""
    found = _from_names(cells)
    # JPL's orbit_id numbers a body's solutions; adam_core's names the orbit.
    for name in cells.given([*_IDS, "orbit_id"] if "epoch_days" in cells else _IDS):
        found = _with_ids(cells, found, name)
    if not any(map(any, found)) and (heading := _likely_names(cells)):
        cells.meanings.unknown.remove(heading)
        found = [identity(text) for text in _texts(cells, heading)]
        cells.rows.notes.append(
            f"has no usual heading for names, so they are taken from its column "
            f"{heading.text!r:.40}; head that column name if this is right."
        )
    nameless = np.array([not any(each) for each in found])
    for row in np.flatnonzero(nameless).tolist():
        found[row] = Identity(0, f"{stem_of(source)} {row + 1}")
    cells.rows.name(found)
    _alias_rivals(cells)
    if "aliases" in cells:
        for row, aliases in enumerate(cells.cells("aliases")):
            if aliases:
                cells.rows.alias(row, _listed(aliases))
    return nameless


def stem_of(source: str) -> str:
    return source.partition(".")[0] or source


def _alias_rivals(cells: Cells) -> None:
    """Where columns give a row different names, any of them finds it."""
    rivals = [each for name in ("full_name", "name") for each in cells.meanings.known.get(name, [])]
    for heading in rivals if len(rivals) > 1 else []:
        if heading.word != "fullname":
            for row, text in enumerate(_texts(cells, heading)):
                if text not in cells.rows["name"][row]:
                    cells.rows.alias(row, identity(text).spellings())


def _listed(aliases: object) -> list[str]:
    texts = aliases if isinstance(aliases, list) else re.split("[,;]", str(aliases))
    return [str(text).strip("[]'\" ") for text in texts]


def _texts(cells: Cells, column: str | Heading) -> list[str]:
    """pandas writes 433 as 433.0 if any number is missing."""
    texts = cells.texts(column)
    return [text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text for text in texts]


def _from_names(cells: Cells) -> list[Identity]:
    names = cells.given(_NAMES)
    if "name" in cells and "full_name" in cells and cells.heading("full_name").word in _VAGUE:
        names = [*names[1:], names[0]]
    columns = {name: _texts(cells, name) for name in names}
    if not columns:
        return [Identity()] * len(cells.rows)
    kinds = cells.texts("prefix") if "prefix" in cells else [""] * len(cells.rows)
    return [
        _comet(dict(zip(columns, texts, strict=True)), kind) or _merged(texts)
        for kind, *texts in zip(kinds, *columns.values(), strict=True)
    ]


def _comet(parts: dict[str, str], kind: str) -> Identity | None:
    """A comet's full name, from the parts that JPL or the Minor Planet Center keep apart."""
    whole, designation = parts.get("full_name", ""), parts.get("designation", "")
    if (
        len(kind) != 1
        and "/" not in whole + designation
        and designation[-1:] not in ("P", "D", "I")
    ):
        return None
    if comet_of(whole):
        return Identity(0, " ".join(whole.split()))
    codes = [parts.get("number", "") + kind, designation, f"{kind}/{designation}"]
    comet = next(filter(None, map(comet_of, codes)), None)
    return comet and Identity(0, str(Comet(comet.code, comet.name or parts.get("name", ""))))


def _merged(texts: Sequence[str]) -> Identity:
    if len(texts) == 1:
        return identity(texts[0])
    parts = zip(*map(identity, texts), strict=True)
    return Identity(*(next(filter(None, each), each[0]) for each in parts))


def _with_ids(cells: Cells, found: list[Identity], name: str) -> list[Identity]:
    """Name the rows that have no name by their ids. An SPK id also finds a row that has one."""
    ids = _texts(cells, name)
    # A list's own numbers are not the Minor Planet Center's.
    is_own = name != "object_id" or _is_counter(ids)
    for row, id in enumerate(ids):
        if not any(found[row]):
            found[row] = identity(f"ID {id}" if is_own and id.isdigit() else id)
        if name == "spk_id" and id.isdigit() and len(id) < 12:
            numbered = number_of_spk_id(int(id))
            if not (numbered and numbered == found[row].number):
                cells.rows.alias(row, [id, str(numbered or "")])
    return found


def _is_counter(texts: list[str]) -> bool:
    return any(texts == [str(first + n) for n in range(len(texts))] for first in (0, 1))


def _likely_names(cells: Cells) -> Heading | None:
    """The first unknown column of words, or else a first column of whole numbers."""
    for heading in cells.meanings.unknown:
        texts = _texts(cells, heading)
        sample = list(filter(None, texts[:200]))
        is_words = sum(np.isnan(number(text)) for text in sample) > len(sample) / 2
        is_whole = not (heading.place or heading.word) and all(map(str.isdigit, sample))
        is_words &= len(set(sample)) > len(sample) / 2 and max(map(len, sample), default=0) > 1
        if sample and (is_words or (is_whole and not _is_counter(texts))):
            return heading
    return None
