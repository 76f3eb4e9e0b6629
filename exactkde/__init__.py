"""Kernel density estimates and region probabilities on the circle and the sphere.

>>> import exactkde as ek
>>> kde = ek.fit(ek.SpherePoints(lat=[35.7, 38.3], lon=[139.7, 142.4]), s=1)
>>> print(kde.probability(ek.Box(lat=(-90, 90), lon=(-180, 180)), digits=5))
1.0000

The names in `__init__.pyi` are the public interface, and each loads on first use. Every other module is private.
"""

import lazy_loader as _lazy

__getattr__, __dir__, _names = _lazy.attach_stub(__name__, __file__)
# KernelDensity needs an extra even to be defined, so "import *" leaves it out.
__all__ = [name for name in _names if name not in ("KernelDensity", "__version__")]
__dir__ = __all__.copy
