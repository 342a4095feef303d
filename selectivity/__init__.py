"""Retention curves from trawl selectivity trials."""

from selectivity.core.errors import FitError, InputError, SelectivityError, SelectivityWarning
from selectivity.core.version import __version__
from selectivity.results.selection import Selection
from selectivity.tasks.simulate import simulate

__all__ = ["FitError", "InputError", "Selection", "SelectivityError", "SelectivityWarning", "__version__", "simulate"]
