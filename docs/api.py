"""Write api.md from the code. A test compares the two, which pins the public names and signatures."""

import dataclasses
import inspect
from functools import cached_property
from pathlib import Path

import exactkde as ek
from exactkde.cli.app import commands

PAGE = Path(__file__).with_name("api.md")
_CONSTRUCTED = ("Arc", "Box", "Cap", "CirclePoints", "KernelDensity", "Polygon", "SpherePoints")
_INTRODUCTION = """# API reference

Every public name, with the first line of its docstring; `help()` gives the units, the accuracy and an example.
Whatever is not listed here is private. Classes shown without arguments are results, which the library makes.
"""


def _signature(function):
    signature = inspect.signature(function)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace(repr(ek.fit), "fit")


def _row(call, thing):
    summary = (inspect.getdoc(thing) or "").partition("\n")[0].replace("|", "\\|").replace("*", "\\*")
    return f"| `{call}` | {summary} |"


def _members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    if public := [field for field in getattr(kind, "_fields", fields) if not field.startswith("_")]:
        yield f"| {', '.join(f'`.{field}`' for field in public)} | Fields. |"
    ours = [base for base in kind.__mro__ if base.__module__.startswith("exactkde")]
    for member in sorted({member for base in ours for member in vars(base)} - set(public)):
        value = inspect.getattr_static(kind, member)
        if member.startswith("_"):
            continue
        if isinstance(value, property | cached_property):
            yield _row(f".{member}", value)
        elif isinstance(value, classmethod) or inspect.isfunction(value):
            owner = name if isinstance(value, classmethod) else ""
            yield _row(f"{owner}.{member}{_signature(getattr(kind, member))}", getattr(kind, member))


def _section(module, names):
    yield f"\n## {module.__name__}\n\n| Name | Summary |\n| --- | --- |"
    for name in names:
        thing = getattr(module, name)
        if inspect.isclass(thing):
            yield _row(name + (_signature(thing) if name in _CONSTRUCTED else ""), thing)
            yield from _members(name, thing)
        elif not inspect.ismodule(thing):
            yield _row(name + _signature(thing), thing)


def render():
    """The page's text."""
    lines = [_INTRODUCTION.rstrip(), *_section(ek, sorted([*ek.__all__, "KernelDensity"]))]
    for module in (getattr(ek, name) for name in ek.__all__):
        if inspect.ismodule(module):
            lines += _section(module, module.__all__)
    lines.append("\n## Commands\n\n| Command | Summary | Options |\n| --- | --- | --- |")
    for name, command in commands.commands.items():
        words = [p.name.upper() for p in command.params if p.param_type_name == "argument"]
        flags = [f"`{flag}`" for p in command.params for flag in p.opts + p.secondary_opts if flag.startswith("-")]
        lines.append(f"| `{' '.join([name, *words])}` | {command.short_help} | {' '.join(flags)} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
