"""Summaries as HTML. Every text is escaped here, because names come from users' files."""

from collections.abc import Iterable, Mapping
from html import escape

import pandas as pd

CSS = """
.wb-facts { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 0; line-height: 1.3; }
.wb-facts span { display: block; color: #57606a; font-size: 11px; }
.wb-facts b { font-size: 12px; font-weight: 600; }
.wb-table { border-collapse: collapse; font-size: 12px; line-height: 1.4; }
.wb-table :is(th, td) { padding: 3px 5px; border-bottom: 1px solid #d8dee4; text-align: right; }
.wb-table td { white-space: nowrap; }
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


def cell_text(value: object) -> str:
    if value is None or pd.isna(value):
        return ""
    return f"{value:,.7g}" if isinstance(value, float) else str(value).removesuffix(" 00:00:00")


def table_html(table: pd.DataFrame, most_rows: int = 500) -> str:
    shown = table.head(most_rows).map(cell_text)
    more = f"<p>The first {most_rows} of {len(table):,} rows.</p>" if len(table) > most_rows else ""
    return shown.to_html(index=False, border=0, classes="wb-table", escape=True) + more
