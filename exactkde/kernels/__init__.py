"""Kernels, a file for each, and the rule that settles their bandwidth and degree."""

from typing import Literal, TypeAlias

from .butterworth import Butterworth
from .vmf import VonMisesFisher

KERNELS = {kernel.name: kernel for kernel in (Butterworth(), VonMisesFisher())}
KernelName: TypeAlias = Literal["butterworth", "vmf"]  # the same names, for type checkers
