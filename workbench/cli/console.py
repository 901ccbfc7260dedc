"""Printing to a console whose encoding lacks some characters."""

import io
import sys


def escape_what_cannot_be_shown() -> None:
    """Print such a character as its escape, where Python would raise an error.

    The encoding stays as it is, since that is what the console or the next program expects.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
