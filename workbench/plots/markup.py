"""Summaries as HTML. Every text is escaped here, because names come from users' files."""

from collections.abc import Iterable, Mapping
from functools import partial
from html import escape

import numpy as np
import pandas as pd

CSS = """
.wb-facts { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 0; line-height: 1.3; }
.wb-facts span { display: block; color: #57606a; font-size: 11px; }
.wb-facts b { font-size: 12px; font-weight: 600; }
.wb-table { border-collapse: collapse; font-size: 12px; line-height: 1.4; }
.wb-table :is(th, td) { padding: 3px 5px; border-bottom: 1px solid #d8dee4; text-align: right; }
.wb-table td { white-space: nowrap; }
.wb-columns :is(th, td) { text-align: left; vertical-align: top; white-space: pre-line; }
.wb-warning { background: #fff6e0; border-left: 3px solid #e69f00; margin: 4px 0; padding: 2px 8px;
  font-size: 12px; line-height: 1.35; color: #1b1f24; }
"""


def facts_html(facts: Mapping[str, str]) -> str:
    items = (
        f"<div><span>{escape(name)}</span><b>{escape(text)}</b></div>"
        for name, text in facts.items()
    )
    return f'<div class="wb-facts">{"".join(items)}</div>'


def warnings_html(warnings: Iterable[str]) -> str:
    return "".join(f'<p class="wb-warning">{escape(text)}</p>' for text in warnings)


def table_html(table: pd.DataFrame, most_rows: int = 500) -> str:
    shown = as_text(table.head(most_rows))
    more = f"<p>The first {most_rows} of {len(table):,} rows.</p>" if len(table) > most_rows else ""
    return shown.to_html(index=False, border=0, classes="wb-table", escape=True) + more


def columns_html(table: pd.DataFrame) -> str:
    """A table of text with a heading for each row, whose cells wrap."""
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.columns)
    body = "".join(
        f'<tr><th scope="row">{escape(str(name))}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in row)
        + "</tr>"
        for name, row in table.iterrows()
    )
    return f'<table class="wb-table wb-columns"><tr><td></td>{head}</tr>{body}</table>'


def table_lines(table: pd.DataFrame) -> list[str]:
    """A table as monospaced lines. The first two hold the headings and their units."""
    columns = []
    for name, cells in as_text(table).items():
        column = [*[*str(name).rsplit(", ", 1), ""][:2], *cells]
        width = max(map(len, column))
        columns.append([cell.rjust(width) for cell in column])
    return ["  ".join(row) for row in zip(*columns, strict=True)]


def as_text(table: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame({name: _column_text(column) for name, column in table.items()})


def _column_text(column: pd.Series) -> list[str]:
    """Numbers get as many decimals as any of them needs, so that their points line up."""
    form = ""
    if column.dtype.kind == "f":
        shortest = partial(np.format_float_positional, precision=7, fractional=False, trim="-")
        short = map(shortest, column.dropna())
        decimals = max((len(text.partition(".")[2]) for text in short), default=0)
        form = f",.{decimals}f" if decimals < 10 else ",.7g"
    return [
        "" if pd.isna(cell) else format(cell, form).removesuffix(" 00:00:00") for cell in column
    ]
