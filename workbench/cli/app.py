"""The commands that open the app and the lessons."""

from pathlib import Path
from typing import Annotated

import typer

_Browser = Annotated[bool, typer.Option(help="Open it in the web browser.")]
_Port = Annotated[
    int | None, typer.Option(min=0, max=65_535, help="The port; by default, a free one.")
]


def open_app(
    notebook: Annotated[
        Path | None, typer.Argument(help="A notebook of your own, to serve in place of the pages.")
    ] = None,
    port: _Port = None,
    browser: _Browser = True,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, a token is needed.")
    ] = "127.0.0.1",
) -> None:
    """Open the app: one page for each question. Or serve a dashboard of your own."""
    from workbench.app.server import serve

    serve(host, port, browser, notebook)


def open_lab(
    folder: Annotated[
        Path, typer.Argument(help="Where the copy goes. Files that are there are kept.")
    ] = Path("workbench-notebooks"),
    port: _Port = None,
    browser: _Browser = True,
) -> None:
    """Open JupyterLab on your own copy of the lessons, the examples and the app's pages."""
    from jupyterlab.labapp import LabApp

    from workbench.app.notebooks import copy_notebooks

    copy_notebooks(folder)
    options = [
        f"--ServerApp.root_dir={folder.absolute()}",
        "--ServerApp.ip=127.0.0.1",
        "--ServerApp.allow_root=True",  # as in most containers
        f"--ServerApp.open_browser={browser}",
        f"--LabApp.open_browser={browser}",
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        *([f"--ServerApp.port={port}"] if port else []),  # older servers would announce port 0
    ]
    LabApp.launch_instance(options)  # not exec, which on Windows detaches and splits at spaces


def register(app: typer.Typer) -> None:
    app.command("app")(open_app)
    app.command("lab")(open_lab)
