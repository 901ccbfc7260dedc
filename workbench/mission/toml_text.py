"""Mission files as text."""

import tomllib
from pathlib import Path
from typing import Any

from workbench.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return parse_toml(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path.") from None


def parse_toml(content: bytes, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(content.decode("utf-8-sig"))
    except ValueError as error:
        raise InputError(f"{name} is not TOML: {error}; correct that line.") from None
