"""Kernel density estimates and region probabilities on the circle and the sphere.

>>> import exactkde as ek
>>> kde = ek.fit(ek.SpherePoints(lat=[35.7, 38.3], lon=[139.7, 142.4]), s=1)
>>> print(kde.probability(ek.Box(lat=(-90, 90), lon=(-180, 180)), digits=5))
1.0000

The names in `__all__` are the public interface. Every other module is private.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from .core.version import __version__ as __version__

if _TYPE_CHECKING:
    from . import datasets, expansion, special, studies, symbolic, validation
    from .core.enclosure import Certified, CertifiedComplex
    from .core.errors import ExactKDEWarning, InputError, LimitError, PrecisionError
    from .core.plan import Plan, plan
    from .core.threads import set_threads
    from .estimator.bandwidth import BandwidthSelection
    from .estimator.fit import fit
    from .estimator.grid import Grid
    from .estimator.interval import Interval
    from .estimator.spaces import CircleKDE, SphereKDE
    from .estimator.survey import HighestDensityRegion
    from .geometry.arc import Arc
    from .geometry.points import CirclePoints, SpherePoints
    from .geometry.polygon import Polygon
    from .geometry.region import Region
    from .geometry.shapes import Box, Cap
    from .interop.dask import fit_dask
    from .interop.sklearn import KernelDensity as KernelDensity
    from .io.archive import load, save
    from .io.export import export
    from .io.points import read
    from .io.regions import read_regions
    from .plotting.plot import plot

# Every name loads on first use, so that a program pays only for what it calls.
_SUBMODULES = ("datasets", "expansion", "special", "studies", "symbolic", "validation")
_HOMES = {
    "core.enclosure": "Certified CertifiedComplex",
    "core.errors": "ExactKDEWarning InputError LimitError PrecisionError",
    "core.plan": "Plan plan",
    "core.threads": "set_threads",
    "estimator.bandwidth": "BandwidthSelection",
    "estimator.fit": "fit",
    "estimator.grid": "Grid",
    "estimator.interval": "Interval",
    "estimator.spaces": "CircleKDE SphereKDE",
    "estimator.survey": "HighestDensityRegion",
    "geometry.arc": "Arc",
    "geometry.points": "CirclePoints SpherePoints",
    "geometry.polygon": "Polygon",
    "geometry.region": "Region",
    "geometry.shapes": "Box Cap",
    "interop.dask": "fit_dask",
    "interop.sklearn": "KernelDensity",  # not in __all__, as it needs an extra even to be defined
    "io.archive": "load save",
    "io.export": "export",
    "io.points": "read",
    "io.regions": "read_regions",
    "plotting.plot": "plot",
}

__all__ = [
    "Arc", "BandwidthSelection", "Box", "Cap", "Certified", "CertifiedComplex", "CircleKDE", "CirclePoints",
    "ExactKDEWarning", "Grid", "HighestDensityRegion", "InputError", "Interval", "LimitError", "Plan", "Polygon",
    "PrecisionError", "Region", "SphereKDE", "SpherePoints", "datasets", "expansion", "export", "fit", "fit_dask",
    "load", "plan", "plot", "read", "read_regions", "save", "set_threads", "special", "studies", "symbolic",
    "validation",
]  # fmt: skip


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return _import_module(f".{name}", __name__)
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = getattr(_import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module 'exactkde' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
