"""The command that audits a saved result."""

from pathlib import Path
from typing import Annotated, Any

import typer

import workbench


def audit(result: Annotated[Path, typer.Argument(help="A saved result (.nc).")]) -> None:
    """Check a saved result against its mission, independently of the solvers."""
    found = workbench.audit(result)
    lines = _checks(found) if "check" in found.dims else _cells(found)
    lines.append("Passed." if found["passed"] else f"Failed: {found['failure'].item()}")
    for line in lines:
        typer.echo("".join(filter(str.isprintable, line)))
    if not found["passed"]:
        raise typer.Exit(1)


def _checks(found: Any) -> list[str]:
    names = ("check", "audit_residual", "audit_limit", "audit_unit")
    width = max(map(len, found["check"].values))
    return [f"{'Check':{width}}  {'Residual':>9}  {'Limit':>9}"] + [
        f"{name:{width}}  {residual:9.2g}  {limit:9.3g}  {unit:6}"
        f"  {'ok' if residual <= limit else 'FAILED'}"
        for name, residual, limit, unit in zip(*(found[name].values for name in names), strict=True)
    ]


def _cells(found: Any) -> list[str]:
    if "audit_ratio" not in found:
        return []
    ratios = found["audit_ratio"]
    return [
        f"Flights audited: {int(ratios.count()):,}; failed: {int((ratios > 1).sum()):,}. "
        f"The largest residual is {float(ratios.max()):.2g} of its limit."
    ]


def register(app: typer.Typer) -> None:
    app.command()(audit)
