"""The `linkage` command."""

from linkage.cli.assess import assess, examples
from linkage.cli.catch import discards, gulland
from linkage.cli.cohort import forecast, mesh
from linkage.cli.yields import project, yield_grid
from selectivity.cli.runner import application, start

app = application(
    "What a trawl's selection does to stocks and catches.",
    {
        "assess": assess,
        "mesh": mesh,
        "forecast": forecast,
        "project": project,
        "gulland": gulland,
        "yield": yield_grid,
        "discards": discards,
        "examples": examples,
    },
)


def main() -> None:
    start(app)
