"""Kernel sums in logarithms, a pair of points at a time. They hold however far the data are."""

from __future__ import annotations

import numpy as np

from ...core.types import Floats, Integers
from ...geometry.spaces.locations import unit_vectors
from ...geometry.spaces.space import TOTAL_AREA
from ...kernels.kernel import ClosedForm
from ..waves import blocks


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
    from scipy.spatial.distance import cdist

    results = np.empty(len(targets))
    from_vectors = unit_vectors(sources)
    to_vectors = unit_vectors(targets)
    with np.errstate(divide="ignore"):
        log_weights = np.log(weights)
        log_uniform = np.log(background / TOTAL_AREA[kernel.dimension])
        log_rest = np.log1p(-background)
    for rows in blocks(len(targets), 2**18 // len(sources)):
        terms = kernel.log_profile(cdist(to_vectors[rows], from_vectors, "sqeuclidean"), h)
        terms += log_weights
        if skipped is not None:
            terms[np.arange(len(terms)), skipped[rows]] = -np.inf
        top = terms.max(axis=1)
        terms -= top[:, None]
        np.exp(np.maximum(terms, -60, out=terms), out=terms)
        results[rows] = top + np.log(terms.sum(axis=1))
    if skipped is not None:
        results -= np.log(np.maximum(1 - weights[skipped], 1e-300))
    return np.asarray(np.logaddexp(results + log_rest, log_uniform))
