"""The recurrence in the degree of the Legendre functions: its factors, and its step in two forms.

With u_l the ratio of P_l^m / sin**m to its value at x = 1,

    (l + m) u_l = (2l - 1) x u_{l-1} - (l - m - 1) u_{l-2}.

Towards x = 1 that form loses l**2 * epsilon. There the change d_l = u_l - u_{l-1} is carried instead (Reinsch's form):

    (l + m) d_l = (l - m - 1) d_{l-1} - (2l - 1) (1 - x) u_{l-1}.

Any c_l u_l obeys the same, with the growth c_l / c_{l-1} taken into the factors. The steps take numbers or arrays.
`memory` starts as zero. Arrays are worked on in place, but one step alone leaves the given `value` as it was.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeAlias, TypeVar

import numpy as np

from ...core.types import Floats

NEAR_END = 0.5  # from this |x| on, 1 - |x| is exact, and the second form is taken
X = TypeVar("X", float, Floats)
Step: TypeAlias = tuple[Any, Any, Any]  # ahead, behind and growth, as numbers or as arrays


def _grown(top: Any, bottom: Any, gain: Any) -> Any:
    """top / bottom * (1 + gain), as a multiple of 1/2 plus the rest, so that only the last rounding counts."""
    if isinstance(gain, int):  # nothing is rounded before the division
        return top * (1 + gain) / bottom
    rough = np.rint(2 * top / bottom) / 2
    return rough + (top - rough * bottom + top * gain) / bottom


def factors(l: Any, m: Any, near_end: bool, gain: Any = 0, earlier_gain: Any = 0) -> Step:
    """For the step to degree l > m. The growth is 1 + `gain`, and was 1 + `earlier_gain` in the step before.

    In the middle `behind` is given as a share of `ahead`. Normalised, their product is 1 + O(l**-3), which would round
    the same way at every step and be off by 1e-12 at degree 200,000.
    """
    ahead = _grown(2 * l - 1, l + m, gain)
    behind = _grown(l - m - 1, l + m, gain) if near_end else _grown(l - m - 1, 2 * l - 1, earlier_gain)
    return ahead, behind, 1.0 + gain


def _normalized_gain(l: Floats, m: Floats) -> Floats:
    """c_l / c_{l-1} - 1 for N_lm P_l^m, to its own precision."""
    top = (2 * l + 1) * (l + m)
    bottom = (2 * l - 1) * (l - m)
    return np.asarray((top - bottom) / (bottom + np.sqrt(top * bottom)))  # sqrt(top / bottom) - 1


def normalized_factors(l: Floats, m: Floats, near_end: bool) -> Step:
    """`factors` for N_lm P_l^m."""
    gain = _normalized_gain(l, m)
    if near_end:
        return factors(l, m, near_end, gain)
    earlier = np.maximum(l - 1, m + 1)  # the first step has nothing behind it, so any gain will do
    return factors(l, m, near_end, gain, _normalized_gain(earlier, m))


def in_the_middle(steps: Iterable[Step], size: Any, value: X, memory: X) -> tuple[X, X]:
    """The value and the memory after some steps at |x| = `size`. The memory is the value before."""
    for ahead, behind, _ in steps:
        following = size * value
        memory *= behind
        following -= memory
        following *= ahead
        value, memory = following, value
    return value, memory


def near_an_end(steps: Iterable[Step], gap: Any, value: X, memory: X) -> tuple[X, X]:
    """The value and the memory after some steps at 1 - |x| = `gap`. The memory is the last change."""
    for ahead, behind, growth in steps:
        pull = ahead * gap
        pull *= value
        memory *= behind
        memory -= pull
        value = growth * value
        value += memory
    return value, memory
