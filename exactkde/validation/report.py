"""What an audit found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..io.write.output import aligned

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Case(NamedTuple):
    """One graded value. `problem` is "NaN", the exception raised, or empty."""

    inputs: dict[str, Any]
    degree: int
    got: str
    expected: str
    digits: float
    problem: str


@dataclass(frozen=True, repr=False)
class AuditReport:
    """The graded `cases` of one `function`. It has `passed` if each has at least `min_digits` correct digits.

    Digits are relative to the true value, but near a zero to the function's local amplitude. The `note` names the
    convention that was used, or the one that a failure looks like.
    """

    function: str
    min_digits: float
    cases: tuple[Case, ...]
    note: str | None = None

    @property
    def digits_by_degree(self) -> dict[int, float]:
        """The fewest correct digits at each degree."""
        worst_last = sorted(self.cases, key=lambda case: (case.degree, -case.digits))
        return {case.degree: case.digits for case in worst_last}

    @property
    def first_failing_degree(self) -> int | None:
        """The lowest degree with too few correct digits."""
        return min((case.degree for case in self.cases if case.digits < self.min_digits), default=None)

    @property
    def passed(self) -> bool:
        """Whether no case failed."""
        return self.first_failing_degree is None

    @property
    def nan_count(self) -> int:
        """How many values were NaN."""
        return sum(case.problem == "NaN" for case in self.cases)

    def worst(self, count: int = 5) -> list[Case]:
        """The cases with the fewest correct digits, and among those the lowest degrees."""
        return sorted(self.cases, key=lambda case: (case.digits, case.degree))[:count]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw correct digits against degree, and return the Matplotlib axes."""
        from ..plotting import style

        ax = ax or style.new_axes((4.4, 2.9))
        ax.scatter(
            [c.degree for c in self.cases],
            [c.digits for c in self.cases],
            s=6,
            color=style.FAINT,
            lw=0,
            label="each input",
        )
        ax.plot(*zip(*self.digits_by_degree.items(), strict=True), ".-", color=style.INK, lw=1, label="worst")
        broken = sorted({case.degree for case in self.cases if case.problem})
        if broken:
            ax.plot(broken, [0] * len(broken), "x", color=style.ACCENT, label="NaN or exception")
        ax.axhline(self.min_digits, color=style.ACCENT, lw=0.8, ls="dashed", label="required")
        ax.set_xscale("symlog", linthresh=10, linscale=0.5)
        ax.set(xlabel="degree", ylabel="correct digits", title=self.function, ylim=(-0.7, None), xlim=(-0.5, None))
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(frameon=False, fontsize=8, loc="lower left")
        return ax

    def _verdict(self) -> str:
        outcome = "PASSED" if self.passed else f"FAILED, first at degree {self.first_failing_degree}"
        raised = sum(case.problem not in ("", "NaN") for case in self.cases)
        return (
            f"{self.function}: {outcome} ({len(self.cases):,} values, {self.min_digits:g} digits required, "
            f"{self.nan_count} NaN, {raised} raised)"
        )

    def __repr__(self) -> str:
        return f"<AuditReport {self._verdict()}>"

    def __str__(self) -> str:
        bands: dict[int, list[tuple[int, float]]] = {}
        for degree, digits in self.digits_by_degree.items():
            bands.setdefault(max(degree, 4).bit_length(), []).append((degree, digits))
        by_degree = [
            (f"{band[0][0]} to {band[-1][0]}" if len(band) > 1 else band[0][0], f"{min(d for _, d in band):.1f}")
            for band in bands.values()
        ]
        worst = [
            (", ".join(f"{k}={v}" for k, v in c.inputs.items()), c.problem or c.got, c.expected, f"{c.digits:.1f}")
            for c in self.worst()
        ]
        tables: Any = (
            [("degree", "fewest correct digits"), *by_degree],
            [("worst inputs", "got", "expected", "digits"), *worst],
        )
        return "\n".join([*map(aligned, tables), *filter(None, [self.note]), self._verdict()])
