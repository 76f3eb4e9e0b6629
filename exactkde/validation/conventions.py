"""The ways in which other code's functions differ from ours without being wrong."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import gmpy2
from gmpy2 import mpq

from ..core import arguments
from ..core.errors import InputError, shown
from ..core.exact import to_exact
from ..core.types import Rational
from .catalogue import Function

# From l and 2 - delta_m0, the square of each one's factor over the orthonormal function, as (a, b) in a pi + b.
NORMALIZATIONS: dict[str, Callable[[Rational, int], tuple[Rational, Rational]]] = {
    "none": lambda l, both: (0, 1),
    "orthonormal": lambda l, both: (0, 1),
    "real-orthonormal": lambda l, both: (0, both),
    "unit": lambda l, both: (2, 0),
    "4pi": lambda l, both: (4 * both, 0),
    "schmidt": lambda l, both: (4 * both / (2 * l + 1), 0),
}


@dataclass(frozen=True)
class Convention:
    """The `order` of a callable's arguments, and how its values differ from those of our `function`."""

    function: Function
    order: tuple[str, ...] | None = None
    normalization: str | None = None
    phase: bool = True
    factor: Rational = 1

    def normalized_as(self, name: str) -> Convention:
        """With one of NORMALIZATIONS."""
        arguments.choice(name, "normalization", NORMALIZATIONS)
        if "beta" in self.function.name or (name == "none" and self.function.name == "sph_harm"):
            raise InputError(f"{self.function.name} has no normalization {shown(name)}: drop that option")
        switched = name != "none" and self.function.option is not None
        return replace(self, function=replace(self.function, switched=switched), normalization=name)

    def ordered_as(self, order: str | Sequence[str]) -> Convention:
        """With the arguments in this order."""
        names = tuple(order.replace(",", " ").split() if isinstance(order, str) else order)
        if sorted(names) not in (sorted(self.function.arguments), sorted(self.required)):
            raise InputError(f"the order is {shown(order)}: give some order of {','.join(self.required)}")
        return replace(self, order=names)

    @property
    def required(self) -> tuple[str, ...]:
        """The arguments that every callable takes, in our order."""
        return tuple(name for name in self.function.arguments if name != "lower")

    def arranged(self, inputs: Mapping[str, Any]) -> list[Any]:
        """The arguments of one call."""
        return [inputs.get(name, 0.0) for name in self.order or inputs]

    def scale(self, inputs: Mapping[str, Any]) -> Rational:
        """Its value over ours, to some hundreds of digits."""
        l, m = (to_exact(inputs.get(name, 0)).approximation() for name in ("l", "m"))
        scale = self.factor * (1 if self.phase or m % 2 == 0 or m < 0 else -1)
        if self.normalization in (None, "none"):
            return scale
        with gmpy2.context(precision=2000):
            times_pi, alone = NORMALIZATIONS[str(self.normalization)](l, 2 - (m == 0))
            square = times_pi * gmpy2.const_pi() + alone
            if self.function.name == "legendre":  # ours is not orthonormal
                square = square * (2 * l + 1) / (4 * gmpy2.const_pi())
            return scale * mpq(gmpy2.sqrt(square))

    def forms(self) -> Iterator[Convention]:
        """Every normalisation and phase, or for the Beta function both forms."""
        if "beta" in self.function.name:
            for switched in (False, True) if self.function.option else (False,):
                yield replace(self, function=replace(self.function, switched=switched))
            return
        for name in NORMALIZATIONS:
            if name == "none" and self.function.name == "sph_harm":
                continue
            for phase in (True, False) if "m" in self.function.arguments else (True,):
                yield replace(self.normalized_as(name), phase=phase)

    def flags(self) -> str:
        """The options that state it, in Python and on the command line."""
        default = "orthonormal" if self.function.name == "sph_harm" else "none"
        stated = []
        if self.order not in (None, self.required):
            stated.append((f'order="{",".join(self.order or ())}"', f"--order {','.join(self.order or ())}"))
        if self.function.switched and self.normalization in (None, "orthonormal"):
            stated.append((f"{self.function.option}=True", f"--{self.function.option}"))
        elif self.normalization not in (None, default):
            stated.append((f'normalization="{self.normalization}"', f"--normalization {self.normalization}"))
        if not self.phase:
            stated.append(("phase=False", "--no-phase"))
        if self.factor != 1:
            stated.append((f"factor={float(self.factor)!r}", f"--factor {float(self.factor)!r}"))
        if not stated:
            return "no option"
        keywords, flags = zip(*stated, strict=True)
        return f"{', '.join(keywords)} ({' '.join(flags)})"


def _packed(function: Callable[..., Any], l: int, m: int, x: float) -> Any:
    return function(l, x)[l * (l + 1) // 2 + m]


def _last(function: Callable[..., Any], l: int, x: float) -> Any:
    return function(l, x)[l]


def _between(function: Callable[..., Any], x: float, a: float, b: float, regularized: bool) -> Any:
    return function(a, b, 0, x, regularized=regularized)


def _on_its_branch(function: Callable[..., Any], keyword: str, l: float, m: int, x: float) -> Any:
    return function(l, m, x, **{keyword: 3 if abs(x) > 1 else 2})


def _polynomial(function: Callable[..., Any], l: int, x: float) -> Any:
    return function(l)(x)


# For each: our function, its order or an adapter that takes ours, its normalisation, and whether it has the phase.
_KNOWN: dict[str, tuple[str, Any, str | None, bool]] = {
    "scipy.special:betainc": ("incomplete_beta", "a,b,x", "regularized", True),
    "scipy.special:betaincinv": ("inverse_incomplete_beta", "a,b,p", None, True),
    "scipy.special:lpmv": ("assoc_legendre", "m,l,x", None, True),
    "scipy.special:legendre": ("legendre", _polynomial, None, True),
    "scipy.special:assoc_legendre_p": (
        "assoc_legendre",
        lambda f, *given: _on_its_branch(f, "branch_cut", *given),
        None,
        True,
    ),
    "scipy.special:sph_harm": ("sph_harm", "m,l,phi,theta", None, True),
    "mpmath:betainc": ("incomplete_beta", _between, None, True),
    "mpmath:legenp": ("assoc_legendre", lambda f, *given: _on_its_branch(f, "type", *given), None, True),
    "pyshtools.legendre:legendre_lm": ("assoc_legendre", "l,m,x", "4pi", False),
    "pyshtools.legendre:PlmBar": ("assoc_legendre", _packed, "4pi", False),
    "pyshtools.legendre:PlmON": ("assoc_legendre", _packed, "real-orthonormal", False),
    "pyshtools.legendre:PlmSchmidt": ("assoc_legendre", _packed, "schmidt", False),
    "pyshtools.legendre:PLegendreA": ("assoc_legendre", _packed, None, False),
    "pyshtools.legendre:PlBar": ("legendre", _last, "4pi", True),
    "pyshtools.legendre:PlON": ("legendre", _last, "orthonormal", True),
    "pyshtools.legendre:PlSchmidt": ("legendre", _last, None, True),
    "pyshtools.legendre:PLegendre": ("legendre", _last, None, True),
}


def known(implementation: Callable[..., Any], function: Function) -> tuple[Callable[..., Any], Convention, str] | None:
    """For a function of SciPy, mpmath or pyshtools: what to call, its convention, and a line that says so."""
    for name, (ours, how, form, phase) in _KNOWN.items():
        module, attribute = name.split(":")
        if ours != function.name or vars(sys.modules.get(module, sys)).get(attribute) != implementation:
            continue
        switched = form == "regularized" or (how is _between and function.switched)
        convention = Convention(replace(function, switched=switched), phase=phase)
        if form in NORMALIZATIONS:
            convention = convention.normalized_as(form)
        if isinstance(how, str):
            convention = convention.ordered_as(how)
        elif how is _between:
            implementation = partial(how, implementation, regularized=switched)
        else:
            implementation = partial(how, implementation)
        return implementation, convention, f"{name} is graded by its own convention, as with {convention.flags()}."
    return None
