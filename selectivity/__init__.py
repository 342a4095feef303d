"""Retention curves from trawl selectivity trials: L50, the selection range, SEL and FAC, with honest uncertainty."""

from selectivity.core.errors import FitError, InputError, SelectivityError, SelectivityWarning
from selectivity.core.version import __version__
from selectivity.results.fit import Fit
from selectivity.results.selection import Selection
from selectivity.tasks.compare import compare
from selectivity.tasks.export import export
from selectivity.tasks.fit import fit
from selectivity.tasks.plan import plan
from selectivity.tasks.simulate import simulate

__all__ = [
    "Fit",
    "FitError",
    "InputError",
    "Selection",
    "SelectivityError",
    "SelectivityWarning",
    "__version__",
    "compare",
    "export",
    "fit",
    "plan",
    "simulate",
]
