"""What the site needs beyond MkDocs: formulas without scripts, the commands' help, and plain-text docstrings."""

import html
import inspect
import re

import click
import griffe
from latex2mathml.converter import convert

import exactkde as ek
from exactkde.cli.app import commands


def _help_of_commands():
    top = click.Context(commands, info_name="exactkde")
    for name, command in sorted(commands.commands.items()):
        context = click.Context(command, info_name=name, parent=top, terminal_width=90)
        yield f"## {name}\n\n```text\n{command.get_help(context)}\n```\n"


def _reference(module, names):
    """Names load lazily, and some are a module's too, so each is looked up where it is defined."""
    things = {name: getattr(module, name) for name in sorted(names, key=str.swapcase)}
    yield f"## {module.__name__}\n\n{'' if module is ek else module.__doc__}\n"
    yield from (f"::: {thing.__module__}.{name}\n" for name, thing in things.items() if callable(thing))
    for inner in filter(inspect.ismodule, things.values()):
        yield from _reference(inner, inner.__all__)


def on_page_markdown(markdown, **_):
    """Fill in the two reference pages."""
    markdown = markdown.replace("<!-- every public name -->", "\n".join(_reference(ek, [*ek.__all__, "KernelDensity"])))
    return markdown.replace("<!-- every command's help -->", "\n".join(_help_of_commands()))


def on_page_content(content, **_):
    """Turn formulas into MathML, which browsers draw by themselves."""

    def drawn(match):
        return convert(html.unescape(match[2]), display="block" if match[1] == "div" else "inline")

    return re.sub(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', drawn, content, flags=re.DOTALL)


class PlainDocstrings(griffe.Extension):
    """Docstrings are written for `help()`: ** is a power, and an example needs no heading."""

    def on_instance(self, *, obj, **_):
        if obj.docstring is None:
            return
        prose, mark, example = obj.docstring.value.partition("\n>>> ")
        prose = re.sub(r"(`+).*?\1|[*\[]", lambda match: match[0] if match[1] else "\\" + match[0], prose, flags=re.S)
        obj.docstring.value = prose + (f"\nExamples\n--------{mark}{example}" if mark else "")
