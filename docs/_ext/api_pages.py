"""A page for each public name, which autodoc and numpydoc fill from its docstring."""

import inspect
import re
import typing
from functools import cached_property
from typing import Any

import workbench
from workbench import widgets

_INTRODUCTION = """Functions and widgets
=====================

These names are the public interface, after ``import workbench as wb``. :doc:`../python` says what
they have in common, and which guide shows each at work.
"""
_MEMBERS = (type(lambda: None), classmethod, staticmethod, property, cached_property)
_OVERRIDES = ("notify_change", "observe", "unobserve", "model_post_init")  # of libraries' methods


def _is_ours(thing: Any) -> bool:
    return getattr(thing, "__module__", "").startswith("workbench.")


def groups() -> dict[str, dict[str, Any]]:
    """What is documented, by heading and by the name that imports it."""
    named = {f"workbench.{name}": getattr(workbench, name) for name in workbench.__all__}
    functions = {name: thing for name, thing in named.items() if inspect.isfunction(thing)}
    classes = {name: thing for name, thing in named.items() if inspect.isclass(thing)}
    returned = [typing.get_type_hints(function)["return"] for function in functions.values()]
    return {
        "Functions": functions,
        "Classes and errors": classes,
        "Widgets": {f"workbench.widgets.{n}": getattr(widgets, n) for n in widgets.__all__},
        "Objects that functions return": {
            f"{kind.__module__}.{kind.__name__}": kind
            for kind in returned
            if inspect.isclass(kind) and _is_ours(kind) and kind not in classes.values()
        },
    }


def members(kind: type) -> list[str]:
    """Our methods and properties, but for those that the class's own docstring describes."""
    described = re.findall(r"^(\w+) : ", inspect.getdoc(kind) or "", re.MULTILINE)
    names = [
        name
        for owner in filter(_is_ours, kind.__mro__)
        for name, member in vars(owner).items()
        if isinstance(member, _MEMBERS) and not name.startswith("_")
    ]
    return [name for name in dict.fromkeys(names) if name not in (*described, *_OVERRIDES)]


def _arguments(widget: Any) -> str:
    """Left to itself, autodoc shows the `*args` of traitlets' `__new__`."""
    _, *parameters = inspect.signature(widget.__init__).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def _page(full_name: str, thing: Any) -> str:
    module, _, name = full_name.rpartition(".")
    is_widget = module == widgets.__name__
    title = f"widgets.{name}" if is_widget else name
    lines = [title, "=" * len(title), "", f".. currentmodule:: {module}", ""]
    if inspect.isfunction(thing):
        return "\n".join([*lines, f".. autofunction:: {name}", ""])
    if issubclass(thing, Exception):
        lines += [f".. autoexception:: {name}", "   :show-inheritance:"]
    else:
        lines.append(f".. autoclass:: {name}{_arguments(thing) if is_widget else ''}")
    for member in members(thing):
        is_value = isinstance(inspect.getattr_static(thing, member), property | cached_property)
        lines += ["", f"   .. auto{'property' if is_value else 'method'}:: {member}"]
    return "\n".join([*lines, ""])


def pages() -> dict[str, str]:
    index = [_INTRODUCTION]
    each: dict[str, str] = {}
    for heading, things in groups().items():
        index += [heading, "-" * len(heading), ""]
        index += [".. autosummary::", "   :toctree:", "   :signatures: none", ""]
        index += [*(f"   ~{name}" for name in things), ""]
        each |= {f"{name}.rst": _page(name, thing) for name, thing in things.items()}
    return {"index.rst": "\n".join(index), **each}
