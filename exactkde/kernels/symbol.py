"""A kernel from a user's own symbol, which is known only in float64."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..core.errors import InputError
from ..core.types import Floats
from .butterworth import LAST_MULTIPLIER, Butterworth
from .kernel import check_degree, frequencies

Symbol: TypeAlias = Callable[[Floats], object] | Callable[[float], float]


@dataclass(frozen=True)
class OwnSymbol(Butterworth):
    """It takes the paper's rule for its degree. A loaded fit has its multipliers, but no `function`."""

    function: Any = None
    name = "callable"
    title = "own kernel"
    r = None

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnSymbol, (self.dimension, self.order)  # a lambda cannot be pickled

    def multipliers(self, h: float, degree: int) -> Floats:
        arguments = h * frequencies(self.dimension, degree)
        try:
            values = np.array(self.function(arguments), dtype=np.float64)
        except (TypeError, ValueError):  # written for one number at a time
            values = np.empty(0)
        if values.shape != arguments.shape:
            values = np.array([self.function(x) for x in arguments.tolist()])
            if values.shape != arguments.shape or values.dtype.kind in "cSU":
                raise InputError("the symbol does not return real numbers: give a function from a real to a real")
            values = values.astype(np.float64)
        if not np.isfinite(values).all():
            where = arguments[np.isfinite(values).argmin()]
            raise InputError(f"the symbol is not finite at {where:g}: give a function that is finite everywhere")
        if abs(values[0] - 1) > 1e-14:
            raise InputError(f"the symbol has g(0) = {values[0]:g}, so the mass would not be 1: scale it to g(0) = 1")
        return values

    def top_degree(self, h: float) -> float:
        return math.inf

    def last_degree(self, h: float) -> int:
        top = math.ceil(1.1 * super().last_degree(h)) + 31
        while (sizes := np.abs(self.multipliers(h, top)))[top // 2 + 1 :].max() >= LAST_MULTIPLIER:  # it dies slowly
            check_degree(self.dimension, top // 2)
            top *= 2
        return int(np.flatnonzero(sizes >= LAST_MULTIPLIER)[-1])
