"""Kernels, a file for each, and the rule that settles their bandwidth and degree."""

from typing import Literal, TypeAlias

from .butterworth import Butterworth
from .powerlaw import PowerLaw
from .vmf import VonMisesFisher

KERNELS = {kernel.name: kernel for kernel in (Butterworth(), VonMisesFisher(), PowerLaw())}
AUTO = "auto"  # no kernel, but the request to choose one
KernelName: TypeAlias = Literal["auto", "butterworth", "vmf", "powerlaw"]  # the same names, for type checkers
