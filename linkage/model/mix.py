"""The yield of a mix of species, and a grid of meshes and F that suits it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from linkage.data.species import Species
from linkage.model import per_recruit
from selectivity.core.arrays import Array

METHODS = ("exact", "knife-edge", "pauly-soriano")


@dataclass(frozen=True)
class Mix:
    species: tuple[Species, ...]
    method: str = "exact"
    class_width: float = 10.0  # mm, for pauly-soriano

    def only(self, species: Iterable[Species]) -> "Mix":
        return replace(self, species=tuple(species))

    def part(self, species: Species, mesh: Array, f: Array) -> Array:
        """One species' yield, as (draws ×) mesh × F."""
        if self.method == "pauly-soriano":
            relative = per_recruit.pauly_soriano(species, mesh, f, self.class_width)
        else:
            relative = (per_recruit.exact if self.method == "exact" else per_recruit.knife_edge)(species, mesh, f)
        return relative * np.expand_dims(species.importance, -1)

    def total(self, mesh: Array, f: Array) -> Array:
        """Y′ = Σ (Y′/R) · R′ · W∞ · price."""
        return sum((self.part(species, mesh, f) for species in self.species), np.zeros((len(mesh), len(f))))

    def lowest_spr(self, mesh: Array, f: Array) -> Array:
        """The least spawning potential among the species that have a maturity."""
        lowest = np.full((len(mesh), len(f)), np.nan)
        for species in self.species:
            if species.maturity:
                lowest = np.fmin(lowest, per_recruit.stock(species, mesh, f).spr)
        return lowest


def suitable_grid(mix: Mix) -> tuple[Array, Array]:
    """Round meshes about the sizes at which the main species are worth most, and F up to about three times their M."""
    rows = [(*_prime(species), species.m / species.q) for species in mix.species if species.q > 0]
    mesh, worth, m = np.array(rows).T
    worth = worth / worth.max() if worth.max() > 0 else np.ones_like(worth)
    main = mesh[worth >= 0.05]
    return _round_values(0.4 * main.min(), 1.2 * main.max(), 14), _round_values(0, 3 * np.average(m, weights=worth), 14)


def _prime(species: Species) -> tuple[float, float]:
    """The mesh whose L50 is the length at which an unfished year class is worth most, and that worth."""
    length, sizes = np.linspace(0.005, 0.995, 199), species.sizes
    price = sizes.worth[sizes.lower.searchsorted(length * species.linf, "right") - 1]
    worth = length**species.exponent * (1 - length) ** (species.m / species.k) * price
    return length[worth.argmax()] * species.linf / species.sel, worth.max() * species.importance


def _round_values(low: float, high: float, most: int) -> Array:
    rough = (high - low) / most
    steps = 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 2.5, 5, 10])
    step = steps[steps >= rough * (1 - 1e-9)][0]
    return np.round(step * np.arange(max(np.floor(low / step), 1), np.ceil(high / step) + 1), 12)
