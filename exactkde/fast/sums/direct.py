"""Kernel sums in logarithms, a pair of points at a time. They hold however far the data are."""

from __future__ import annotations

import math

import numpy as np

from ...core.compiler import loop, summation
from ...core.threads import each_block
from ...core.types import Floats, Integers
from ...geometry.spaces.space import TOTAL_AREA
from ...kernels.kernel import ClosedForm
from .profiles import FISHER, exp_negative, form_of, log_profile, vectors_of


@summation
def _log_of_sum(terms: Floats) -> float:
    top = -np.inf
    for index in range(len(terms)):
        top = terms[index] if terms[index] > top else top
    total = 0.0
    for index in range(len(terms)):
        total += exp_negative(terms[index] - top)
    return top + math.log(total)


@loop
def _log_sums(
    form: int,
    vectors: Floats,
    logs: Floats,
    shapes: Floats,
    targets: Floats,
    skipped: Integers,
    terms: Floats,
    results: Floats,
) -> None:
    for target in range(len(results)):
        x, y, z = targets[target, 0], targets[target, 1], targets[target, 2]
        for index in range(len(terms)):
            terms[index] = (vectors[0, index] - x) ** 2 + (vectors[1, index] - y) ** 2 + (vectors[2, index] - z) ** 2
        if form == FISHER:
            for index in range(len(terms)):
                terms[index] = logs[index] + log_profile(FISHER, terms[index], shapes[index])
        else:
            for index in range(len(terms)):
                terms[index] = logs[index] + log_profile(form, terms[index], shapes[index])
        if skipped[target] >= 0:
            terms[skipped[target]] = -np.inf
        results[target] = _log_of_sum(terms)


def log_sums(
    kernel: ClosedForm,
    h: Floats | float,
    background: float,
    sources: Floats,
    weights: Floats,
    targets: Floats,
    skipped: Integers | None = None,
) -> Floats:
    """The log-density at each target. If its source in `skipped` is left out, the rest are scaled to mass 1."""
    if not len(targets):
        return np.empty(0)
    heights, shapes = kernel.height_and_shape(h)
    shapes = np.full(len(sources), shapes)
    with np.errstate(divide="ignore"):
        logs = np.log(weights) + np.log(heights)
        log_uniform = np.log(background / TOTAL_AREA[kernel.dimension])
        log_rest = np.log1p(-background)
    vectors = vectors_of(sources)
    places = np.ascontiguousarray(vectors_of(targets).T)
    left_out = np.full(len(targets), -1) if skipped is None else skipped

    def some(rows: slice) -> Floats:
        found = np.empty(len(places[rows]))
        _log_sums(form_of(kernel), vectors, logs, shapes, places[rows], left_out[rows], np.empty(len(logs)), found)
        return found

    results = each_block("Summing kernels", len(targets), 2**20 // len(sources) + 1, some)
    if skipped is not None:
        results -= np.log(np.maximum(1 - weights[skipped], 1e-300))
    return np.asarray(np.logaddexp(results + log_rest, log_uniform))
