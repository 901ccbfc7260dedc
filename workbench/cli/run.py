"""Commands that run a mission and show a result."""

import json
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

import workbench
from workbench.errors import InputError, NoSolution, Status
from workbench.files import bundled, require_page, require_writable

_Report = Annotated[Path | None, typer.Option(help="Write a self-contained HTML report.")]
_Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of text.")]
_SHOWN_ROWS = 20


def register(app: typer.Typer) -> None:
    for command in (run, show, compile_kernels):
        app.command(command.__name__.removesuffix("_kernels"))(command)


def run(
    mission: Annotated[
        Path, typer.Argument(help="A mission file, or a saved result to run again.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Save the result (netCDF).")
    ] = None,
    report: _Report = None,
    as_json: _Json = False,
    workers: Annotated[int | None, typer.Option(help="Cores to use; all by default.")] = None,
    checkpoint: Annotated[
        Path | None,
        typer.Option(help="Folder in which to save work; OUTPUT.checkpoint by default."),
    ] = None,
    scheduler: Annotated[str | None, typer.Option(help="Address of a dask scheduler.")] = None,
) -> None:
    """Solve a mission."""
    from workbench.results.storage import require_destination
    from workbench.runtime.checkpoint import Checkpoint

    _check_destinations(mission, output, report)
    if output:
        require_destination(output)
    source = _source(mission)
    folder = checkpoint or (output and output.with_name(output.name + ".checkpoint"))
    try:
        with Checkpoint(folder) if folder else nullcontext() as saved:
            result = workbench.run(source, workers=workers, checkpoint=saved, scheduler=scheduler)
            if output:
                workbench.save(result, output)
    except NoSolution as failure:
        if as_json:
            print(json.dumps({"status": failure.status, "message": str(failure)}))
        raise
    _present(result, report, as_json)
    for path in filter(None, (output, report)):
        print(f"Saved {path}", file=sys.stderr)
    if not _is_solved(result):
        raise typer.Exit(1)


def show(
    result: Annotated[Path, typer.Argument(help="A saved result.")],
    report: _Report = None,
    as_json: _Json = False,
) -> None:
    """Print a saved result."""
    _check_destinations(result, None, report)
    try:
        _present(workbench.load(result), report, as_json)
    except KeyError as error:
        raise InputError(
            f"{result} is only part of a result ({error.args[0]!s:.60}); `run` it again."
        ) from None
    if report:
        print(f"Saved {report}", file=sys.stderr)


def compile_kernels() -> None:
    """Compile every study now, so that no later run waits for it."""
    from workbench.runtime.precompile import precompile
    from workbench.studies.running import summary

    precompile(
        lambda example: summary(workbench.run(example)),
        lambda name: print(f"Ready: {name}", file=sys.stderr),
    )


def _source(path: Path) -> Any:
    from workbench.results.storage import is_saved_result

    if is_saved_result(path):
        return workbench.load(path)
    if not path.exists() and (bundled("examples") / f"{path.stem}.toml").exists():
        raise InputError(
            f"{path}: there is no such file; copy the example with `workbench examples "
            f"{path.stem}`, and run {path.stem}.toml."
        )
    return workbench.read_mission(path)


def _check_destinations(source: Path, output: Path | None, report: Path | None) -> None:
    taken = {source.resolve()}
    for path in filter(None, (output, report)):
        require_writable(path)
        if path.resolve() in taken:
            raise InputError(
                f"{path} is named twice and would be overwritten; choose another name."
            )
        taken.add(path.resolve())
    if report:
        require_page(report)


def _is_solved(result: Any) -> bool:
    return "status" not in result or bool((result["status"] == Status.SOLVED.value).any())


def _present(result: Any, report: Path | None, as_json: bool) -> None:
    from workbench.results.dataset import warnings_of
    from workbench.studies.running import summary

    told = summary(result)
    print(_as_json(result, told, warnings_of(result)) if as_json else _as_text(told))
    for warning in warnings_of(result):
        print(f"Warning: {warning}", file=sys.stderr)
    if report:
        workbench.report(result, report)


def _as_text(summary: Any) -> str:
    from workbench.plots.markup import as_text

    width = max(map(len, summary.facts), default=0)
    lines = [summary.title, *(f"  {name:{width}}  {text}" for name, text in summary.facts.items())]
    for title, table in summary.tables.items():
        rest = f" (the first {_SHOWN_ROWS} of {len(table):,})" if len(table) > _SHOWN_ROWS else ""
        rows = "none" if table.empty else as_text(table.head(_SHOWN_ROWS)).to_string(index=False)
        lines += ["", title + rest, *(f"  {row}" for row in rows.splitlines())]
    return "\n".join("".join(filter(str.isprintable, line)) for line in lines)


def _as_json(result: Any, summary: Any, warnings: list[str]) -> str:
    import pandas as pd

    def records(table: pd.DataFrame) -> list[dict[str, Any]]:
        return json.loads(table.to_json(orient="records", date_format="iso", double_precision=15))

    scalars = {
        name: [values.values[()]] for name, values in result.data_vars.items() if not values.ndim
    }
    document = {
        "status": Status.SOLVED if _is_solved(result) else "no cell solved",
        "study": result.attrs["study"],
        **(records(pd.DataFrame(scalars))[0] if scalars else {}),
        "title": summary.title,
        "facts": summary.facts,
        "tables": {title: records(table) for title, table in summary.tables.items()},
        "warnings": warnings,
    }
    return json.dumps(document, indent=2)
