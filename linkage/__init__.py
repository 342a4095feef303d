"""What a trawl's selection does to stocks and catches."""

from linkage.data.study import Fleet, Scenario, Stock, Study
from linkage.tasks.assess import assess
from linkage.tasks.discards import discards
from linkage.tasks.effective_mesh import effective_mesh
from linkage.tasks.examples import examples
from linkage.tasks.forecast import forecast
from linkage.tasks.gulland import gulland
from linkage.tasks.project import project
from linkage.tasks.yield_grid import yield_grid
from selectivity import FitError, InputError, Selection, SelectivityError, SelectivityWarning, __version__

__all__ = [
    "FitError",
    "Fleet",
    "InputError",
    "Scenario",
    "Selection",
    "SelectivityError",
    "SelectivityWarning",
    "Stock",
    "Study",
    "__version__",
    "assess",
    "discards",
    "effective_mesh",
    "examples",
    "forecast",
    "gulland",
    "project",
    "yield_grid",
]
