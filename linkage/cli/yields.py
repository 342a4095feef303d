"""The commands `linkage yield` and `linkage project`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from linkage.tasks.project import project
from linkage.tasks.yield_grid import yield_grid
from selectivity.cli.runner import (
    Columns,
    FigureName,
    Jobs,
    Json,
    Level,
    PlotFile,
    ReportFile,
    Seed,
    TableFile,
    Where,
    argument,
    option,
    run,
)

LengthUnit = Annotated[str, option("The unit of fish lengths, unless a header names one.", "cm|mm")]
_METHOD = (
    "exact; knife-edge; pauly-soriano, which understates yield and is there to reproduce published tables; "
    "or all, side by side."
)


def yield_command(
    species: Annotated[Path, argument("A row a species: linf, k, m, winf, recruitment, sel, fac, …", "SPECIES")],
    mesh: Annotated[str | None, option("Meshes in mm, as 15:60:5 or 80,100. Default: to suit.", "VALUES")] = None,
    f: Annotated[str | None, option("F per year, as 0.25:5:0.25 or 0.4. Default: to suit.", "VALUES")] = None,
    method: Annotated[str, option(_METHOD, "NAME")] = "exact",
    class_width: Annotated[float | None, option("The length classes of pauly-soriano. Default: 1.", "LENGTH")] = None,
    prices: Annotated[Path | None, option("Prices by size: a table of species, length, price.", "FILE")] = None,
    landing_size: Annotated[float | None, option("One minimum landing size for all species.", "LENGTH")] = None,
    min_spr: Annotated[float | None, option("The spawning potential to keep, such as 0.3.", "SHARE")] = None,
    cv: Annotated[list[str] | None, option("A CV for all species, as m=0.2. May be repeated.", "NAME=CV")] = None,
    draws: Annotated[int | None, option("Draws of uncertain inputs; 0 for none. Default: 500.", "N")] = None,
    level: Level = 0.95,
    seed: Seed = 1,
    jobs: Jobs = 1,
    column: Columns = None,
    where: Where = None,
    length_unit: LengthUnit = "cm",
    json: Json = False,
    table: TableFile = None,
    plot: PlotFile = None,
    figure: FigureName = None,
    report: ReportFile = None,
) -> None:
    """The yield of a mix of species at each mesh and F, and the best mesh."""
    run(yield_grid, locals())


def project_command(
    ages: Annotated[Path, argument("A row an age: age, number, f, m, weight, maturity, length.", "AGES")],
    old: Annotated[str, option("A selection file, hauls, sel=2.9,fac=1.08 or l50=30,sr=4.", "GEAR")],
    new: Annotated[str | None, option("The new gear. Default: the old selection at --new-mesh.", "GEAR")] = None,
    old_mesh: Annotated[float | None, option("Default: the old selection's own.", "MM")] = None,
    new_mesh: Annotated[float | None, option("Default: the new selection's own.", "MM")] = None,
    years: Annotated[int, option("How many years to project.", "N")] = 10,
    recruits: Annotated[float | None, option("Recruits each year. Default: the first age's number.", "N")] = None,
    length_cv: Annotated[float | None, option("The CV of length at age. Default: length_sd, or 0.1.", "CV")] = None,
    share: Annotated[float, option("The part of F that this gear causes.", "SHARE")] = 1.0,
    draws: Annotated[int | None, option("Draws of fitted selections; 0 for none. Default: 1000.", "N")] = None,
    level: Level = 0.95,
    seed: Seed = 1,
    column: Columns = None,
    where: Where = None,
    length_unit: LengthUnit = "cm",
    json: Json = False,
    table: TableFile = None,
    plot: PlotFile = None,
    figure: FigureName = None,
    report: ReportFile = None,
) -> None:
    """Adjust an assessment's F at age for a new gear, and project yield and spawning biomass."""
    run(project, locals())


COMMANDS: dict[str, Callable[..., None]] = {"yield": yield_command, "project": project_command}
