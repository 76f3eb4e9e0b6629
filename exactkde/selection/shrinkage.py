"""How much of a small sample's spectrum on the circle is signal.

Cross-validation judges each degree alone, and with a few hundred points that is mostly chance. But a density's spectrum
falls, so each degree says something of the next. Take the coefficients to be Gaussian with the variance
A exp(-(l / L)**p) plus the noise's, and average over A, L and p by their likelihood.
"""

from __future__ import annotations

import numpy as np

from ..core.types import Floats

_HEIGHTS = np.array([1, 0.5, 0.25, 0.1, 0.03, 0.01, 0.001])
_PRIOR = np.array([1, 1, 1, 0.3, 0.03, 0.01, 0.001])
_POWERS = np.array([1, 2])
# Picked on simulated mixtures. The likelihood is tempered, as a real spectrum is less regular than the model's.
_UNIFORM_ODDS = 0.1
_TEMPERING = 0.55


def signal_shares(squares: Floats, noise: float) -> Floats:
    """For |c_l|**2 at l = 1, 2, ..., where c_0 = 1: the expected share of each that is not noise."""
    degrees = np.arange(1, len(squares) + 1)
    starts = np.unique(np.geomspace(1, len(squares), 120).astype(int)) - 1  # high degrees go together
    counts = np.diff(starts, append=len(squares))
    sums = np.add.reduceat(squares, starts)
    middles = starts + (counts + 1) / 2
    lengths = 0.3 * 1.15 ** np.arange(np.log(10 * len(squares)) / np.log(1.15))
    falls = np.exp(-((middles / lengths[:, None]) ** _POWERS[:, None, None])).reshape(-1, len(middles))
    signals = np.vstack([(_HEIGHTS[:, None, None] * falls).reshape(-1, len(middles)), 0 * middles])
    usual = np.minimum(lengths / 1.5, 1) ** 2 / np.maximum(lengths / 4, 1) ** 1.5  # most densities are broad
    prior = np.outer(_PRIOR, np.tile(usual, len(_POWERS))).ravel()
    logs = np.log(np.append(prior, _UNIFORM_ODDS * prior.sum()))
    logs -= _TEMPERING * (np.log(signals + noise) @ counts + 1 / (signals + noise) @ sums)
    weights = np.exp(logs - logs.max())
    return np.asarray(np.interp(degrees, middles, weights @ (signals / (signals + noise)) / weights.sum()))
