"""The page of commands, from the Typer app."""

import re
from collections.abc import Iterator
from typing import Any

import typer

from docs._ext.generated import markdown_table
from workbench.cli import commands

_INTRODUCTION = """# Commands

Each command prints its part of this page with `--help`.
[The command line](../python.md#the-command-line) gives the exit statuses and the JSON."""


def _sections(command: Any, line: str) -> Iterator[str]:
    context = typer.Context(command, info_name=line)
    yield f"## `{line}`"
    yield command.help
    yield f"```text\n{line} {' '.join(command.collect_usage_pieces(context))}\n```"
    records = filter(None, (parameter.get_help_record(context) for parameter in command.params))
    # A remark such as [default: 88] goes in round brackets, as Markdown has a use for square ones.
    rows = [[f"`{name}`", re.sub(r"\s+\[(.*)\]$", r" (\1)", text)] for name, text in records]
    if rows:
        yield markdown_table(["Argument or option", "Meaning"], rows)
    for name, inner in getattr(command, "commands", {}).items():
        if not inner.hidden:
            yield from _sections(inner, f"{line} {name}")


def pages() -> dict[str, str]:
    sections = _sections(typer.main.get_command(commands), "workbench")
    return {"index.md": "\n\n".join([_INTRODUCTION, *sections]) + "\n"}
