"""Figures with a panel for each fleet or scenario."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from selectivity.output.drawing import grid_shape, literal, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLUMNS = 3


def size_for(count: int) -> tuple[float, float]:
    """In inches."""
    rows, columns = grid_shape(count, _COLUMNS)
    return max(6.5, 3.3 * columns), 0.8 + 3.0 * rows


def titled_panels(ax: "Axes", titles: list[str]) -> list["Axes"]:
    places = panels(ax, len(titles), grid_shape(len(titles), _COLUMNS))
    for panel, title in zip(places, titles):
        panel.set_title(literal(textwrap.fill(title, 34)), fontsize="medium")
    return places


def legend(places: list["Axes"], lines: Mapping[str, Any]) -> None:
    """Below the panels if they have the figure to themselves, and otherwise in the first."""
    figure, names = places[0].figure, [literal(name) for name in lines]
    if len(figure.axes) == len(places) and figure.get_constrained_layout():
        across = int(14 * figure.bbox.width / figure.dpi)  # letters
        columns = min(len(names), max(1, across // (7 + max(map(len, names)))))
        figure.legend(lines.values(), names, loc="outside lower center", ncols=columns, frameon=False, fontsize="small")
    else:
        places[0].legend(lines.values(), names, frameon=False, fontsize="small")
