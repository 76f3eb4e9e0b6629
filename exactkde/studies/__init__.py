"""Known distributions, measures of error and rival estimators: the paper's experiments, and your own."""

from .comparators import numerical_probability, untruncated, vmf_kde
from .comparison import Comparison
from .distributions import Distribution, mixture, uniform, von_mises_fisher
from .measures import MonteCarlo, exact_mise, ise, mise, sup_error
from .needlets import NeedletEstimate, needlet
from .reproduction import reproduce
from .scenarios import needlet_scenario, scenario

__all__ = [
    "Comparison", "Distribution", "MonteCarlo", "NeedletEstimate", "exact_mise", "ise", "mise", "mixture", "needlet",
    "needlet_scenario", "numerical_probability", "reproduce", "scenario", "sup_error", "uniform", "untruncated",
    "vmf_kde", "von_mises_fisher",
]  # fmt: skip
