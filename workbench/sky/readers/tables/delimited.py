"""Tables of text with a row of headings: SBDB exports, survey simulators' and users' own."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice, repeat

from workbench.errors import InputError
from workbench.sky.readers.rows import Rows
from workbench.sky.readers.tables import headings
from workbench.sky.readers.tables.cells import Cells
from workbench.sky.readers.tables.comments import mentions_frame
from workbench.sky.readers.tables.orbits import orbits_of
from workbench.sky.small_bodies.orbit_table import OrbitTable

Row = tuple[int, list[str]]  # its line and its cells
_TITLE_LINES = 2000  # the most that may stand above the headings
_MOST_REMARK_CHARACTERS = 100_000
_SEPARATORS = ",;\t| "
_TABS = "\t\t"  # as a separator, any run of tabs: they line the columns up
_SPACED_CELL = re.compile(r"'[^']*'(?!\S)|\"[^\"]*\"|\S+")
_SPACED_HEADING = re.compile(r"\S+(?: [(\[]\S*)?")
_TRAILING_COMMENT = re.compile(r"(?<=[\w)\]])[ \t]{1,200}# [^\d]*$")
_ECSV_COLUMN = re.compile(r"# - \{name: '?([^,']+)'?(?:, unit: '?([^,'}]+))?")
_SAMPLE_ROWS, _ENOUGH_HEADINGS = 200, 7
_RULE = re.compile(r"[-=*_:\s]*")
_NAMES = ("full_name", "name", "designation", "object_id")


def read(text: str, source: str) -> OrbitTable:
    lines = text.split("\n")
    top, separator, titles = _find_headings(lines)
    if separator == "\t" and _is_lined_up_by_tabs(lines[top : top + 20]):
        separator, titles = _TABS, _split(lines[top].lstrip("#%! "), _TABS)
    titles = _with_ecsv_units(titles, lines[:top])
    body = _body(lines, top, separator, titles)
    first = list(islice(body, 1))
    if first and _is_units(first[0][1]):
        line, units = first.pop()
        units = _lined_up(lines[top], lines[line - 1], titles) if separator == " " else units
        titles = list(map(headings.with_unit, titles, chain(units, repeat(""))))
    cells = _cells(titles, chain(first, body), separator)
    comments = _comments_below(lines, top)
    above = (line for line in lines[:top] if not _ECSV_COLUMN.match(line))
    cells.remarks = "\n".join(chain(above, comments.values()))[:_MOST_REMARK_CHARACTERS]
    places = cells.rows.places
    amid = (text for line, text in comments.items() if places and places[0] <= line <= places[-1])
    if len(places) > 1 and mentions_frame("\n".join(amid)):
        cells.rows.notes.append(
            "names a frame in a comment among its rows, and that is applied to all of them; give "
            "each row's frame in a column headed frame."
        )
    return orbits_of(cells, source)


def _cells(titles: list[str], body: Iterator[Row], separator: str) -> Cells:
    sample = list(islice(body, _SAMPLE_ROWS))
    meanings = headings.meanings(titles, [cells for _, cells in sample])
    columns: dict[int, list[str]] = {place: [] for place in meanings.places}
    names = [meanings.known[name][0].place for name in _NAMES if name in meanings.known]
    places: list[int] = []
    faults = {}
    for line, cells in chain(sample, body):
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


def _body(lines: list[str], top: int, separator: str, titles: list[str]) -> Iterator[Row]:
    """The rows below the headings. Other headings further down would change their meaning."""
    own = _split(lines[top].lstrip("#%! "), separator)
    for line, cells in _rows(lines, top + 1, separator):
        if cells and not any(map(str.isdigit, cells[-1] + cells[len(cells) // 2])):
            others = _split(lines[line - 1].lstrip("#%! "), separator)
            if _squashed(others) == _squashed(own):
                continue
            if len(others) == len(own) and headings.count_known(others) >= _ENOUGH_HEADINGS:
                raise InputError(
                    f"it has other headings on line {line}; make a file for each table"
                )
        if not _is_filler(cells, titles):
            yield line, cells


def _squashed(cells: list[str]) -> list[str]:
    return [cell.strip() for cell in cells if cell.strip()]


def _comments_below(lines: list[str], top: int) -> dict[int, str]:
    """The comments under the headings, by line: whole lines, and the ends of rows."""
    marked = ((place, line) for place, line in enumerate(lines[top:], top + 1) if "#" in line)
    return {
        place: line.partition("#")[2]
        for place, line in marked
        if _TRAILING_COMMENT.search(line) or (place > top + 1 and line.lstrip(' "')[0] == "#")
    }


def _with_ecsv_units(titles: list[str], above: list[str]) -> list[str]:
    """astropy's ECSV gives each column's unit in its header."""
    units = {found[1]: found[2] or "" for line in above if (found := _ECSV_COLUMN.match(line))}
    return [headings.with_unit(title, units.get(title, "")) for title in titles]


def _is_lined_up_by_tabs(lines: list[str]) -> bool:
    """Whether the headings and rows have equally many cells only if empty ones are dropped."""
    lines = [line.rstrip() for line in lines if line.strip()]
    by_tab, by_run = ({len(_split(line, each)) for line in lines} for each in ("\t", _TABS))
    return _TABS in lines[0] and len(by_run) < len(by_tab) + (len(lines) == 2)


def _find_headings(lines: list[str]) -> tuple[int, str, list[str]]:
    """The line, and the way of splitting it, that gives the most known headings."""
    most, best = 2, None
    for top, line in enumerate(lines[:_TITLE_LINES]):
        is_comment = line.lstrip()[:1] == "#"
        is_row = not is_comment and len(re.findall(r"\d[.,]\d", line[:2000])) >= 4
        # A comment above may list the columns too, so plain headings below it take its place.
        if best and most >= _ENOUGH_HEADINGS and (is_row or lines[best[0]].lstrip()[0] != "#"):
            break
        least = min(most, _ENOUGH_HEADINGS - 1)
        plain = _TRAILING_COMMENT.sub("", line[:20_000].lstrip("#%! "))
        for separator, titles in _splittings(plain):
            if (known := headings.count_known(titles)) > least:
                least, most, best = known, known, (top, separator, titles)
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
        line = " ".join(lines[start:end])
        line = _TRAILING_COMMENT.sub("", line) if "#" in line and '"' not in line else line
        yield start + 1, _split(line, separator)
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
