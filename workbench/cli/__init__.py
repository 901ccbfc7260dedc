"""The command line. The exit status is 0 if solved, 1 if no solution is found, 2 for bad input."""

import atexit
import gc
import logging
import sys
from typing import Annotated, NoReturn

import typer

from workbench.cli import app, audit, catalogue, examples, export, hardware, run
from workbench.cli.console import escape_what_cannot_be_shown
from workbench.errors import InputError, NoSolution
from workbench.version import __version__

commands = typer.Typer(
    name="workbench",
    help="Design missions to near-Earth asteroids. Start with: workbench examples",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for _topic in (run, audit, examples, app, export, catalogue, hardware):
    _topic.register(commands)


def _show_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@commands.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    """Holds the options that come before a command."""


def main() -> None:
    # Collecting garbage among the libraries, as they load and at exit, is a quarter of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    escape_what_cannot_be_shown()
    logging.getLogger("workbench").setLevel(logging.INFO)  # lines of progress, in place of a bar
    if logging.lastResort:
        logging.lastResort.setLevel(logging.INFO)
    try:
        commands()
    except InputError as error:
        _fail(f"Error: {error}", 2)
    except NoSolution as error:
        _fail(f"No solution ({error.status}). {error}", 1)
    except OSError as error:
        _fail(
            f"Error: {error.filename or 'a file'}: {error.strerror or error}; fix that and retry.",
            2,
        )


def _fail(message: str, status: int) -> NoReturn:
    print(" ".join(message.split()), file=sys.stderr)
    sys.exit(status)
