"""What every estimate of discards has, and the model method's result."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from linkage.data.trips import MEASURES
from linkage.model.discard_model import KnifeEdges
from linkage.output import discards_plots, discards_text
from selectivity.core.arrays import Array
from selectivity.core.errors import InputError
from selectivity.core.record import Record
from selectivity.model.uncertainty import Estimate
from selectivity.output.files import PathLike
from selectivity.output.page import Block, Figure
from selectivity.results.result import Result


@dataclass(frozen=True, repr=False, eq=False)
class Discards(Result):
    """An estimate of discards. `total` has the columns value, se, lower and upper, and NaN for what cannot be known.

    Its rows are landed, discarded, undersized, legal_discards, catch, discarded_share (of the catch) and factor (catch
    over landings), each with _weight and with _number.
    """

    method: str
    total: pd.DataFrame
    _record: Record
    _title = "Discards"

    def save(self, path: PathLike) -> None:
        """Write the discard curve, which a study file can name as a fleet's `discard`."""
        raise InputError(f"The {self.method} method has no discard curve to save. Observer, difference and survey do.")

    def _estimate(self, name: str) -> Estimate:
        return Estimate(*self.total.loc[name])


@dataclass(frozen=True, repr=False, eq=False)
class ModelledDiscards(Discards):
    """Discards from mortality and growth, in the units of the landings. There are no intervals."""

    _edges: KnifeEdges
    _z: float

    @classmethod
    def of(cls, edges: KnifeEdges, z: float, landed: Array, record: Record) -> "ModelledDiscards":
        shares, factor = edges.shares(z), edges.factor(edges.market, z)
        found = {part: landed * factor * share for part, share in shares.items()} | {"landed": landed}
        found |= {"catch": landed * factor, "discarded_share": shares["discarded"], "factor": factor}
        found |= {"legal_factor": edges.factor(edges.legal, z)}
        values = {f"{name}_{measure}": value for name, pair in found.items() for measure, value in zip(MEASURES, pair)}
        total = pd.DataFrame({"value": values}).reindex(columns=Estimate._fields).rename_axis("quantity")
        return cls("model", total, record, edges, z)

    def _by_mortality(self) -> pd.DataFrame:
        z = self._z * np.arange(5, 16) / 10
        weight, number = self._edges.factor(self._edges.market, z).T
        return pd.DataFrame({"z": z, "factor_weight": weight, "factor_number": number})

    def _answer(self) -> list[Block]:
        return discards_text.model_answer(self)

    def _details(self) -> list[Block]:
        return discards_text.model_details(self)

    def _methods(self) -> str:
        return discards_text.model_methods(self)

    def _json(self) -> dict[str, Any]:
        ages = {f"{name}_age": getattr(self._edges, name) for name in ("capture", "legal", "market", "last")}
        return {"method": self.method} | self.total["value"].to_dict() | ages

    def _tables(self) -> dict[str, Callable[[], pd.DataFrame]]:
        return {"total": self.total[["value"]].reset_index, "mortality": self._by_mortality}

    def _figures(self) -> dict[str, Figure]:
        return {
            "shares": Figure("What becomes of the catch.", partial(discards_plots.shares, self), (7.0, 2.8)),
            "mortality": Figure(
                "Catch over landings, against total mortality.", partial(discards_plots.mortality, self)
            ),
        }
