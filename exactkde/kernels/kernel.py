"""What every kernel can say of itself."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np

from ..core.errors import InputError
from ..core.limits import MAX_DEGREE, check_limit, check_memory
from ..core.types import Floats
from ..geometry.spaces.space import SPACES, TOTAL_AREA

T = TypeVar("T")
LOWER_DEGREE = "use a larger s or bandwidth, or give a lower degree"


def frequencies(dimension: int, degree: int) -> Floats:
    """Square roots of the Laplacian's eigenvalues: l on the circle, sqrt(l (l + 1)) on the sphere."""
    l = np.arange(degree + 1.0)
    return l if dimension == 1 else np.sqrt(l * (l + 1))


def point_spectrum(dimension: int, degree: int) -> Floats:
    """A unit mass's power at each degree: the number of harmonics over the area of the space."""
    counts = 2 * np.arange(degree + 1.0) + 1
    return np.asarray((np.minimum(counts, 2) if dimension == 1 else counts) / TOTAL_AREA[dimension])


def check_degree(dimension: int, degree: int) -> None:
    """Refuse a degree past the limit, or past the memory at hand."""
    job = f"the degree on the {SPACES[dimension]}"
    check_limit(job, degree if degree < 1e15 else float(min(degree, 1e300)), MAX_DEGREE[dimension], LOWER_DEGREE)
    # Measured peaks of the transforms: bytes per degree on the circle, per degree squared on the sphere.
    check_memory(f"degree {degree:,}", 160 * degree if dimension == 1 else 64 * degree**2, LOWER_DEGREE)


@dataclass(frozen=True)
class Kernel(ABC):
    """A kernel on the space of this `dimension`, for any bandwidth h. `order` is the paper's r."""

    dimension: int = 2
    order: int = 8
    name: ClassVar[str]
    title: ClassVar[str]  # for a figure
    uses_paper_rule: ClassVar[bool] = False  # whether r means anything, and s sets the degree
    is_cut: ClassVar[bool] = True  # whether a fit is a finite series unless it is told otherwise
    why_negative: ClassVar[str] = "the kernel has negative side lobes, which outweigh sparse data"
    cure: ClassVar[str] = 'kernel="auto" (--kernel auto)'

    @property
    def r(self) -> int | None:
        """The order, if it shapes the kernel."""
        return None

    @abstractmethod
    def multipliers(self, h: float, degree: int) -> Floats:
        """One for each degree from 0, the first being 1."""

    @abstractmethod
    def last_degree(self, h: float) -> int:
        """Where the series ends."""

    @property
    @abstractmethod
    def reach(self) -> float:
        """About h times the last degree."""

    def top_degree(self, h: float) -> float:
        """A degree beyond which no multiplier matters, found without computing any."""
        return self.reach / h + 10

    def formula_in(self, table: Mapping[type[Any], T], job: str) -> T:
        """This very kernel's entry in an exact arithmetic's table. A subclass may differ, so it inherits none."""
        if type(self) not in table:
            known = " or ".join(f'kernel="{kind.name}"' for kind in table)
            raise InputError(
                f"{job} cannot be had for the {self.name} kernel, which is known only in float64 and cannot be "
                f"proved or certified: fit with {known}"
            )
        return table[type(self)]


class ClosedForm(Kernel):
    """A kernel that is never negative, falls with the chord c from its centre, and has a formula in c.

    That is a height times a profile. Both depend on h, the profile through one number, its `shape`. Methods take
    `squares` c**2, and broadcast. `fast/sums/profiles.py` has the compiled forms.
    """

    why_negative = "the kernel's series is cut off and rounded, which shows far from the data"
    cure = 'degree="uncut" (--degree uncut)'

    @abstractmethod
    def height_and_shape(self, h: Floats | float) -> tuple[Floats, Floats]:
        """What the other methods need of a bandwidth."""

    @abstractmethod
    def profile(self, squares: Floats, height: Floats, shape: Floats) -> Floats:
        """The density. It may overwrite `squares`."""

    @abstractmethod
    def log_profile(self, squares: Floats, h: Floats | float) -> Floats:
        """The logarithm of the density, even where that underflows."""

    @abstractmethod
    def draw(self, h: Floats, rng: np.random.Generator) -> Floats:
        """For each h, a random angle from the centre, in [0, pi]."""


def closed_form(kernel: Kernel, job: str) -> ClosedForm:
    """`kernel`, for a job that needs its formula."""
    if not isinstance(kernel, ClosedForm):
        raise InputError(
            f'{job} needs a kernel that is never negative: use kernel="vmf" or kernel="powerlaw" (--kernel)'
        )
    return kernel
