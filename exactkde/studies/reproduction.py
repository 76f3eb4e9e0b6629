"""Every table of the paper, beside ours."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from ..core import arguments
from ..core.errors import ExactKDEWarning
from ..core.progress import track
from . import simulations
from .case_studies import CASE_STUDIES, case_study_table
from .comparison import Comparison

_SIMULATED: dict[str, Callable[[str, int, np.random.Generator], Iterator[Comparison]]] = {
    **{f"scenario{number}": partial(simulations.scenario_table, number) for number in range(1, 7)},
    "vmf": simulations.vmf_table,
    "needlets": simulations.needlet_table,
    "rate": simulations.rate_table,
    "truncation": simulations.truncation_table,
}
TABLES = (*_SIMULATED, *CASE_STUDIES)


def reproduce(tables: str | Sequence[str] = (), *, samples: int = 30, seed: int = 0) -> list[Comparison]:
    """The rows of the paper's tables (all of them by default), each marked as agreeing or not.

    The tables are scenario1 to scenario6, vmf, needlets, rate, truncation, bees, rain, earthquakes and
    stars. Simulated figures are means over `samples` samples. The case studies need `datasets`.

    >>> all(row.agrees for row in reproduce("truncation"))
    True
    """
    names = [arguments.choice(name, "the table", TABLES) for name in ([tables] if isinstance(tables, str) else tables)]
    count = arguments.integer(samples, "samples", 2)
    seed = arguments.integer(seed, "seed", 0)
    rows: list[Comparison] = []
    # Searches on uniform data end on their bound, and the gauge record has trace days: both are expected.
    with warnings.catch_warnings(action="ignore", category=ExactKDEWarning):
        for name in track(names or TABLES, "Tables"):
            rng = np.random.default_rng([seed, TABLES.index(name)])  # a table is the same alone as among others
            rows += case_study_table(name) if name in CASE_STUDIES else _SIMULATED[name](name, count, rng)
    return rows
