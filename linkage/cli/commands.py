"""The `linkage` command."""

from linkage.cli.assess import assess, examples
from linkage.cli.catch import discards, gulland
from linkage.cli.cohort import forecast, mesh
from linkage.cli.yields import project, yield_grid
from selectivity.cli.runner import application, start

app = application("What a trawl's selection does to stocks and catches.")
for command in (assess, mesh, forecast, project, gulland, yield_grid, discards, examples):
    app.command("yield" if command is yield_grid else None)(command)


def main() -> None:
    start(app)
