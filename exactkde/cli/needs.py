"""What each command's options need in order to act. They are checked before any work starts."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import click
from click.core import ParameterSource

from ..core.needs import Need, check_needs
from ..io.write.export import SUFFIXES
from .inputs import Options

PICTURES = (".png", ".svg", ".pdf")
ENDINGS = (*PICTURES, *SUFFIXES, ".geojson", ".fits")
_CONVENTION = "normalization phase factor normalized regularized"


def _of_regions(options: Options) -> list[Need]:
    return [
        Need("name edges wrap merge", options["regions"], "for a file of regions", "give one with --regions"),
        Need("radians", options.get("arc"), "for the ends of --arc", "for the data, use --unit radians"),
    ]


def _of_prob(options: Options) -> list[Need]:
    return [
        *_of_regions(options),
        Need("span origin_time_column", options["per_year"], "for rates a year", "add --per-year"),
    ]


def _of_map(options: Options) -> list[Need]:
    ending = Path(options["output"]).suffix.lower()
    if ending not in ENDINGS:  # the command refuses it
        return []

    def need(names: str, kind: str, *endings: str) -> Need:
        return Need(names, ending in endings, f"for {kind}", f"give an output that ends in {' or '.join(endings)}")

    return [
        *_of_regions(options),
        Need("by", ending in PICTURES, "for a figure, as an export holds one fit", "choose the group with --where"),
        need("title projection center log points band sky density_unit", "a figure", *PICTURES),
        need("labels", "a figure", *PICTURES)._replace(only_warn=True),  # it also says which column is meant
        need("hdr", "a figure or outlines", *PICTURES, ".geojson"),
        need("step", "a grid", *SUFFIXES)._replace(only_warn=ending in PICTURES),  # scripts loop over the endings
        need("cells", "a grid", *SUFFIXES),
        need("digits", "text, which alone holds proved digits", ".csv"),
        need("nside", "a HEALPix map", ".fits"),
        need("rate b_value magnitudes", "a CSEP forecast", ".dat"),
    ]


def _of_catalogue(options: Options) -> list[Need]:
    return [*_of_regions(options), Need("name", False, "for several regions, and these are merged", only_warn=True)]


def _of_audit(options: Options) -> list[Need]:
    is_file = options["file"] is not None
    is_graded = not options["inputs"]
    has_order = options["function"].replace("-", "_").startswith(("assoc_", "sph_"))
    return [
        Need("plot min_digits", is_graded, "for grading", "give FILE or --callable in place of --inputs"),
        Need(_CONVENTION, is_graded, "for grading, as the inputs are the same in every convention", only_warn=True),
        Need("max_degree wide", not is_file, "for the hard inputs, and FILE has its own", "use --inputs or --callable"),
        Need("order", options["target"], "for a callable's arguments", "give --callable"),
        Need("float_inputs", is_file, "for a FILE, as the hard inputs are floats already", only_warn=True),
        Need("phase", has_order, "for functions that have an order m", only_warn=True),
    ]


_NEEDS: dict[str | None, Callable[[Options], list[Need]]] = {
    "prob": _of_prob,
    "map": _of_map,
    "verify": _of_regions,
    "forecast": _of_catalogue,
    "score": _of_catalogue,
    "audit": _of_audit,
}


def check_options(context: click.Context) -> None:
    """Refuse, or warn of, what was typed and cannot act."""
    if context.command.name not in _NEEDS:
        return
    typed = {}
    for parameter in context.command.params:
        name = str(parameter.name)
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            is_negated = parameter.secondary_opts and not context.params[name]
            typed[name] = (parameter.secondary_opts if is_negated else parameter.opts)[-1]
    check_needs(typed, *_NEEDS[context.command.name](context.params))
