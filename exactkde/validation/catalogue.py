"""The special functions by name: their arguments, options and conventions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

from ..core import arguments
from ..core.errors import InputError

_PHASE = "P_l^m(x) = (-1)^m (1 - x^2)^(m/2) d^m P_l / dx^m (Condon-Shortley), P_l^-m = (-1)^m (l-m)!/(l+m)! P_l^m"
_BEYOND = "for x > 1, (x^2 - 1)^(m/2) d^m P_l / dx^m with no phase (DLMF 14.3.6)"
_OPTION_CONVENTIONS = {"normalized": "times sqrt((2l+1) (l-m)! / (4 pi (l+m)!))", "regularized": "divided by B(a, b)"}


@dataclass(frozen=True)
class Function:
    """One function, with its on-or-off `option` (if it has one) set to `switched`."""

    name: str
    arguments: tuple[str, ...]
    definition: str
    option: str | None = None
    switched: bool = False

    @property
    def convention(self) -> str:
        """The definition in force."""
        return self.definition + (f"; {_OPTION_CONVENTIONS[self.option]}" if self.option and self.switched else "")

    def call(self, arithmetic: ModuleType, values: Sequence[Any], **options: Any) -> Any:
        """Evaluate it in `special`, `expansion` or `symbolic`."""
        if not hasattr(arithmetic, self.name):
            raise InputError(
                f"{self.name} has no printed sum and no closed form: use the certified arithmetic, with digits"
            )
        if self.option is not None:
            options[self.option] = self.switched
        return getattr(arithmetic, self.name)(**dict(zip(self.arguments, values, strict=False)), **options)


FUNCTIONS = {
    function.name: function
    for function in (
        Function("legendre", ("l", "x"), "P_l(x), with P_l(1) = 1"),
        Function("assoc_legendre", ("l", "m", "x"), f"{_PHASE}; {_BEYOND}", "normalized"),
        Function("assoc_legendre_integral", ("l", "m", "a", "b"), f"integral from a to b of {_PHASE}", "normalized"),
        Function(
            "incomplete_beta",
            ("x", "a", "b", "lower"),
            "integral from lower to x of t^(a-1) (1-t)^(b-1)",
            "regularized",
        ),
        Function("inverse_incomplete_beta", ("p", "a", "b"), "the x at which B(x; a, b) / B(a, b) = p"),
        Function(
            "sph_harm",
            ("l", "m", "theta", "phi"),
            "orthonormal Y_l^m with the Condon-Shortley phase; theta is colatitude, phi longitude, in radians",
        ),
    )
}


def look_up(name: str, normalized: bool = False, regularized: bool = False) -> Function:
    """A function by name, with its option set."""
    function = FUNCTIONS[arguments.choice(str(name).replace("-", "_"), "the function", FUNCTIONS)]
    for option, switched in (("normalized", normalized), ("regularized", regularized)):
        if switched and function.option != option:
            raise InputError(f"{function.name} has no {option} form: drop that option")
    return Function(function.name, function.arguments, function.definition, function.option, normalized or regularized)
