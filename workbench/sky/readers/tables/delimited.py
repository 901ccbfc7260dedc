"""Tables of text with a row of headings: SBDB exports, survey simulators' and users' own."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, repeat

from workbench.errors import InputError
from workbench.sky.readers.rows import Rows
from workbench.sky.readers.tables import headings
from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.orbits import orbits_of
from workbench.sky.small_bodies.orbit_table import OrbitTable

Row = tuple[int, list[str]]  # its line and its cells
_TITLE_LINES = 200  # the most that may stand above the headings
_MOST_REMARK_CHARACTERS = 100_000
_SEPARATORS = ",;\t| "
_TABS = "\t\t"  # as a separator, any run of tabs: they line the columns up
_SPACED_CELL = re.compile(r"'[^']*'(?!\S)|\"[^\"]*\"|\S+")
_SPACED_HEADING = re.compile(r"\S+(?: [(\[]\S*)?")
_RULE = re.compile(r"[-=*_:\s]*")
_NAMES = ("full_name", "name", "designation", "object_id")


def read(text: str, source: str) -> OrbitTable:
    lines = text.split("\n")
    top, separator, titles = _find_headings(lines)
    if separator == "\t" and _is_lined_up_by_tabs(lines[top : top + 20]):
        separator, titles = _TABS, _split(lines[top].lstrip("#%! "), _TABS)
    body = (row for row in _rows(lines, top + 1, separator) if not _is_filler(row[1], titles))
    first = list(islice(body, 1))
    if first and _is_units(first[0][1]):
        line, units = first.pop()
        units = _lined_up(lines[top], lines[line - 1], titles) if separator == " " else units
        titles = list(map(headings.with_unit, titles, chain(units, repeat(""))))
    cells = _cells(titles, chain(first, body), separator)
    cells.remarks = _remarks(lines, top)
    return orbits_of(cells, source)


def _cells(titles: list[str], body: Iterator[Row], separator: str) -> Cells:
    meanings = headings.meanings(titles)
    columns: dict[int, list[str]] = {place: [] for place in meanings.places}
    names = [meanings.known[name][0].place for name in _NAMES if name in meanings.known]
    places: list[int] = []
    faults = {}
    for line, cells in body:
        if separator == " ":
            cells = _with_whole_name(cells, names[0] if names else 0, len(titles))
        if len(cells) < len(titles) or any(cell.strip() for cell in cells[len(titles) :]):
            faults[len(places)] = f"it has {len(cells)} cells under {len(titles)} headings"
            # Only a name in the first cell is surely in its place.
            cells = [cells[0] if 0 in names else "", *[""] * len(titles)]
        places.append(line)
        for place, column in columns.items():
            column.append(cells[place])
    return Cells(meanings, columns, Rows({}, places, faults=faults))


def _remarks(lines: list[str], top: int) -> str:
    """The lines above the headings, and the comments below them that are not rows set aside."""
    comments = (line for line in lines[top + 1 :] if line.lstrip(' "').startswith("#"))
    below = (line for line in comments if len(re.findall(r"\d[.,]\d", line[:2000])) < 4)
    return "\n".join(chain(lines[:top], below))[:_MOST_REMARK_CHARACTERS]


def _is_lined_up_by_tabs(lines: list[str]) -> bool:
    """Whether the headings and rows have equally many cells only if empty ones are dropped."""
    lines = [line.rstrip() for line in lines if line.strip()]
    by_tab, by_run = ({len(_split(line, each)) for line in lines} for each in ("\t", _TABS))
    return _TABS in lines[0] and len(by_run) < len(by_tab) + (len(lines) == 2)


def _find_headings(lines: list[str]) -> tuple[int, str, list[str]]:
    """The line, and the way of splitting it, that gives the most known headings."""
    most, best = 2, None
    for top, line in enumerate(lines[:_TITLE_LINES]):
        if most >= 7:  # enough for an orbit
            break
        for separator, titles in _splittings(line[:20_000].lstrip("#%! ")):
            if (known := headings.count_known(titles)) > most:
                most, best = known, (top, separator, titles)
    if best is None:
        raise InputError(
            "it is not in a known format of orbits; give a file from JPL, the Minor Planet Center "
            "or ESA, or a table headed name, epoch, a, e, i, node, peri, M"
        )
    while not best[2][-1].strip():
        best[2].pop()
    return best


def _splittings(line: str) -> Iterator[tuple[str, list[str]]]:
    for separator in _SEPARATORS[:-1]:
        if separator in line:
            yield separator, _split(line, separator)
    if not re.search("[,;\t|]", line):
        yield " ", re.split(r" {2,}", line.strip())
        yield " ", _SPACED_HEADING.findall(line)


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip("'\"") for cell in _SPACED_CELL.findall(line)]
    if separator == _TABS:
        return re.split(r"\t+", line.strip())
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _rows(lines: list[str], start: int, separator: str) -> Iterator[Row]:
    """Each row's line number and cells. A quoted cell may span lines; a stray quote spoils one."""
    while start < len(lines):
        end = start + 1
        if separator not in (" ", _TABS) and lines[start].count('"') % 2:
            end = _end_of_quote(lines, start, separator)
        yield start + 1, _split(" ".join(lines[start:end]), separator)
        start = end


def _end_of_quote(lines: list[str], start: int, separator: str) -> int:
    reader = csv.reader(lines[start : start + 10], delimiter=separator, strict=True)
    try:
        next(reader)
    except csv.Error:
        return start + 1
    return start + reader.line_num


def _is_filler(cells: list[str], titles: list[str]) -> bool:
    """An empty row, a rule, a comment, or the headings again."""
    if cells and cells[0].lstrip().startswith("#"):
        return True
    return all(map(_RULE.fullmatch, cells)) or cells[: len(titles)] == titles


def _is_units(cells: list[str]) -> bool:
    return sum(map(headings.is_unit, cells)) >= 2 and not any(
        re.fullmatch(r"[-+\d.,eE]*\d", cell.strip()) for cell in cells
    )


def _lined_up(title_line: str, unit_line: str, titles: list[str]) -> list[str]:
    """The unit under each heading, matched by position, in a table separated only by spaces."""
    middles, end = [], 0
    for title in titles:
        end = title_line.index(title, end) + len(title)
        middles.append(end - len(title) / 2)
    units = [""] * len(titles)
    for found in re.finditer(r"\S+", unit_line):
        gaps = [abs(middle - sum(found.span()) / 2) for middle in middles]
        units[gaps.index(min(gaps))] = found[0]
    return units


def _with_whole_name(cells: list[str], place: int, width: int) -> list[str]:
    """Join a name that its own spaces have split."""
    end = place + 1 + max(len(cells) - width, 0)
    return [*cells[:place], " ".join(cells[place:end]), *cells[end:]]
