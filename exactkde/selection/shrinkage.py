"""How much of a sample's spectrum is signal.

Cross-validation judges each degree alone, and that is mostly chance. But a density's spectrum falls, so each degree
says something of the next. Take the coefficients to be Gaussian, with the variance exp(-exp(u)) plus the noise's. Let u
climb at random as log l grows: a bell's has the slope 2, a cusp's 1, and it stands still between two scales. That is a
hidden Markov chain, which has no scale of its own. `benchmarks/battery.py` has the sweeps.
"""

from __future__ import annotations

import math

import numpy as np

from ..core.types import Floats

_BANDS = 4  # to an octave of degrees
_SPACING = 0.2  # of the levels of u
_LEVELS = np.arange(-22, 3.2, _SPACING)  # from a bell that reaches degree 65,536 to the noise of 1e9 points
_SLOPE = 1.5
_SCATTER = 0.15  # the variance of the climb, over its mean
_UNIFORM_ODDS = 0.05
_JUMP = 1e-9  # the chance of going to any level, so that no spectrum is impossible
_TRUST = 20.0  # the degrees of freedom at which a band's own power says as much as the chain does


def _transitions() -> Floats:
    """From each level to each, in one band. The climb is negative binomial, which is alike over steps of any length."""
    levels = np.arange(len(_LEVELS))
    size = _SLOPE * math.log(2) / _BANDS / _SCATTER
    odds = _SCATTER / (_SCATTER + _SPACING)
    climbs = (1 - odds) ** size * np.cumprod(np.append(1, odds * (size + levels[:-1]) / levels[1:]))
    matrix = np.triu(climbs[np.abs(levels - levels[:, None])])
    matrix[:, -1] += np.maximum(1 - matrix.sum(axis=1), 0)
    return np.asarray(matrix + _JUMP / len(levels))


def _posteriors(likelihoods: Floats) -> Floats:
    """For each band, the chance of each level, by a pass forward and a pass back."""
    transitions = _transitions()
    belief = np.exp(_LEVELS - 2 * np.exp(_LEVELS))  # the |c_1|**4 of densities is spread evenly over (0, 1)
    belief[-1] += _UNIFORM_ODDS * belief.sum()
    posteriors = np.empty_like(likelihoods)
    for band, likelihood in enumerate(likelihoods):
        belief = belief * likelihood
        posteriors[band] = belief / belief.sum()
        belief = posteriors[band] @ transitions
    later = np.ones(len(_LEVELS))
    for band in range(len(likelihoods) - 1, 0, -1):
        later = transitions @ (later * likelihoods[band])
        later /= later.max()
        posteriors[band - 1] *= later
    return np.asarray(posteriors / posteriors.sum(axis=1, keepdims=True))


def signal_shares(squares: Floats, harmonics: Floats, noise: float) -> Floats:
    """The expected share that is not noise, of the mean |c|**2 over so many harmonics at each of l = 1, 2, ...

    c_0 is 1, and `noise` is what each |c|**2 would be for a uniform density.
    """
    band_of = np.round(_BANDS * np.log2(np.arange(1, len(squares) + 1))).astype(int)
    counts = np.bincount(band_of, harmonics)
    means = np.bincount(band_of, harmonics * squares) / np.maximum(counts, 1)
    # Data that fill 1 / R of the space have noise that is alike in R harmonics, and R is the sum of the |c|**2.
    alike = 1 + np.maximum.accumulate(np.cumsum(counts * (means - noise)).clip(0))
    freedom = np.maximum(counts / alike, np.minimum(counts, harmonics[0]))
    own = freedom / (freedom + _TRUST)
    signals = np.exp(-np.exp(_LEVELS))
    variances = signals + (1 - signals) * noise
    logs = -(freedom * (1 - own))[:, None] / 2 * (np.log(variances) + means[:, None] / variances)
    chained = _posteriors(np.exp(logs - logs.max(axis=1, keepdims=True))) @ (signals / variances)
    unbiased = 1 - noise / np.maximum(means, noise)
    return np.asarray((own * unbiased + (1 - own) * chained)[band_of])
