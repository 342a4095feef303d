"""`linkage mesh` and `linkage forecast`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from linkage.tasks.effective_mesh import effective_mesh
from linkage.tasks.forecast import forecast as run_forecast
from selectivity.cli.runner import (
    FigureName,
    Jobs,
    Json,
    Level,
    PlotFile,
    ReportFile,
    Scheduler,
    Seed,
    TableFile,
    argument,
    flag,
    option,
    run,
)

StudyFile = Annotated[Path, argument("The study file (TOML).", "STUDY")]
Weighting = Annotated[
    str | None, option("Make landings relative to the total of all fleets (default) or to each fleet.", "total|fleet")
]
SplitF = Annotated[bool, flag("--split-f", "Divide the summed F so that the fleets' shares of the landings match.")]


def mesh(
    study: StudyFile,
    weighting: Weighting = None,
    estimate: Annotated[
        list[str] | None,
        option("In place of the mesh: recruitment, derecruitment, descending, discard or none.", "[FLEET=]PART"),
    ] = None,
    split_f: SplitF = False,
    maximum: Annotated[bool, flag("--maximum", "Also estimate the largest meshes that the landings allow.")] = False,
    sensitivity: Annotated[bool, flag("--sensitivity", "Also raise each input by 10% in turn.")] = False,
    noise: Annotated[str | None, option("Also refit landings with noise of these CVs, such as 0.1,0.2.", "CVS")] = None,
    draws: Annotated[int, option("Simulated data sets for each CV of --noise.")] = 500,
    level: Level = 0.95,
    seed: Seed = 1,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = False,
    table: TableFile = None,
    plot: PlotFile = None,
    figure: FigureName = None,
    report: ReportFile = None,
) -> None:
    """Estimate each fleet's effective mesh size from its landings.

    This is STEP 1 of Hoydal, Rørvik and Sparre (1980). Figures: landings, curves.
    """
    run(effective_mesh, locals())


def forecast(
    study: StudyFile,
    years: Annotated[int, option("How many years to tabulate and plot.")] = 15,
    transient: Annotated[
        str, option("Step every year class, or use the paper's approximation.", "exact|hoydal")
    ] = "exact",
    from_landings: Annotated[bool, flag("--from-landings", "Start from the effective meshes.")] = False,
    weighting: Weighting = None,
    split_f: SplitF = False,
    draws: Annotated[int, option("Draws that carry fitted selections and meshes into intervals; 0 for none.")] = 1000,
    level: Level = 0.95,
    seed: Seed = 1,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    json: Json = False,
    table: TableFile = None,
    plot: PlotFile = None,
    figure: FigureName = None,
    report: ReportFile = None,
) -> None:
    """Forecast landings, discards and biomass in the years after each scenario's change.

    This is STEP 2 of Hoydal, Rørvik and Sparre (1980). Figures: landings, value, discards, biomass.
    """
    run(run_forecast, locals())


COMMANDS: dict[str, Callable[..., None]] = {"mesh": mesh, "forecast": forecast}
