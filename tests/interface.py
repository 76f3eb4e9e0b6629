"""The public names, arguments and flags. Run this file after an addition, to enter it in interface.txt."""

import dataclasses
import inspect
from pathlib import Path

import exactkde as ek
from exactkde.cli.app import commands

RECORD = Path(__file__).with_name("interface.txt")
_CONSTRUCTED = ("Arc", "Box", "Cap", "CirclePoints", "KernelDensity", "Polygon", "SpherePoints")


def _parameters(name, function):
    """A line for each, with its default, and its position if it can be given by position."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        place = {p.KEYWORD_ONLY: "keyword", p.VAR_KEYWORD: "keywords"}.get(p.kind, position)
        default = "" if p.default is p.empty else "=" + getattr(p.default, "__name__", repr(p.default))
        yield f"{name} {place}:{p.name}{default}"


def _members(name, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    ours = [member for base in kind.__mro__ if base.__module__.startswith("exactkde") for member in vars(base)]
    for member in {*fields, *ours}:
        if not member.startswith("_") and not member.endswith("_request"):  # scikit-learn adds those
            yield f"{name}.{member}"
            if inspect.isroutine(value := getattr(kind, member, None)) and hasattr(value, "__code__"):
                yield from _parameters(f"{name}.{member}", value)


def _names(module, names):
    for name in names:
        thing, full = getattr(module, name), f"{module.__name__}.{name}"
        yield full
        if inspect.ismodule(thing):
            yield from _names(thing, thing.__all__)
        elif inspect.isclass(thing):
            yield from _members(full, thing)
        if inspect.isfunction(thing) or name in _CONSTRUCTED:
            yield from _parameters(full, thing)


def current():
    flags = {
        f"exactkde {name} {flag}"
        for name, command in commands.commands.items()
        for parameter in command.params
        for flag in parameter.opts + parameter.secondary_opts
    }
    return {*_names(ek, [*ek.__all__, "KernelDensity"]), *flags}


def recorded():
    """The file has a line for each name or command, followed by its arguments or flags."""
    lines = [line.split("\t") for line in RECORD.read_text(encoding="utf-8").splitlines()]
    return {f"{name} {part}".strip() for name, *parts in lines for part in parts}


if __name__ == "__main__":
    grouped = {}
    for entry in sorted(current() | recorded()):  # it only ever adds
        *command, rest = entry.split(" ", 2) if entry.startswith("exactkde ") else [*entry.split(" ", 1), ""][:2]
        grouped.setdefault(" ".join(command), []).append(rest)
    RECORD.write_text("".join("\t".join([name, *parts]) + "\n" for name, parts in grouped.items()), encoding="utf-8")
