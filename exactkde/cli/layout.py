"""--help with its options in groups, the common ones first, and examples at its end."""

from __future__ import annotations

import inspect
from typing import Any

import click

from .needs import check_options


class GroupedCommand(click.Command):
    """The part of its docstring from a backspace on is its examples. Options that cannot act are refused."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.help, _, self._examples = inspect.cleandoc(self.help or "").partition("\b")

    def invoke(self, ctx: click.Context) -> Any:
        check_options(ctx)
        return super().invoke(ctx)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            record = parameter.get_help_record(ctx) if isinstance(parameter, click.Option) else None
            if record is not None:
                groups.setdefault(getattr(parameter, "heading", "Options"), []).append(record)
        for heading, records in groups.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=32)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_epilog(ctx, formatter)
        with formatter.section("Examples"):
            for line in self._examples.strip().splitlines():
                formatter.write(f"  {line.strip()}\n")
