"""What the defaults are fitted to in lakes, and in the bed's answers to change."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from field_data import bubbles, deep_water, lakes, memory
from field_data.beds import MODEL, Trials
from field_data.misfits import GENERAL, Block, Target, outside, tempered

_STEPS = 18  # in a year; fewer than for the reported errors, to save time


class Responses(Target):
    def __init__(self) -> None:
        typical = list(memory.SITES.values())
        sites = [*typical, *memory.nearby(typical, 1), *memory.nearby(typical, 2)]
        self._responses = memory.Responses(sites, MODEL, steps_in_year=6)

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        for check in self._responses.checks(trials):
            if "pH" not in check.label:  # the margin is a share, which does not suit a logarithm
                miss = outside(check.values, check.low, check.high)
                yield Block(GENERAL, 16 * tempered(miss, 0.3)[:, None])


class Recovery(Target):
    """Most lakes take 10 to 15 years (Jeppesen et al. 2005)."""

    def __init__(self) -> None:
        self._recovery = memory.Recovery(memory.LAKES, MODEL, steps_in_year=8, layers=20)

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        level, still_due = self._recovery.run(trials)
        yield Block(GENERAL, 14 * outside(level, 0.52, 1.5))
        yield Block(GENERAL, 14 * outside(still_due[5], 0.1, 1))
        yield Block(GENERAL, 8 * outside(still_due[17], 0, 0.1))


class PhosphorusStocks(Target):
    def __init__(self) -> None:
        self._beds = memory.rich_lake_beds(MODEL)

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        *mobile, buried = memory.phosphorus_stocks(self._beds.settle(trials)).values()
        yield Block(GENERAL, 9 * outside(np.hstack(mobile), *memory.MOBILE_PHOSPHORUS))
        yield Block(GENERAL, 14 * outside(buried, *memory.BURIED_PHOSPHORUS))


class AnoxicRelease(Target):
    """Cores in the weeks after their water is made anoxic. Those under oxygen were no steady states."""

    def __init__(self, folder: Path) -> None:
        self._medians, self._beds = lakes.measured_release(folder)["50%"], lakes.lake_beds()

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        modelled = lakes.release(self._beds, trials)
        for (lake, is_oxic), median in self._medians.items():
            if not is_oxic:
                miss = np.log(np.maximum(modelled[lake, is_oxic], 1e-3) / median)
                yield Block("lake_phosphorus", tempered(miss, 1)[:, None])


def _classes(rows: pd.DataFrame, first: str, second: str, counts: tuple[int, int]) -> list[pd.Series]:
    """Equal classes of one column, each split by another."""
    outer = pd.qcut(rows[first].rank(method="first"), counts[0], labels=False)
    inner = (
        rows[second]
        .groupby(outer)
        .transform(lambda each: pd.qcut(each.rank(method="first"), counts[1], labels=False))
    )
    return [outer, inner]


class Bubbles(Target):
    """One site stands for each reservoir. It gets the default rain, with seasons and without."""

    def __init__(self, folder: Path) -> None:
        traps = bubbles.read_traps(folder)
        groups = traps.groupby([half_of(traps).rename("half"), "lake"])
        rows, self._caught = groups[bubbles.INPUTS].median(), groups[bubbles.BUBBLES].mean()
        self._reservoirs = bubbles.Reservoirs(rows, layers=20, steps=_STEPS)

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        caught, halves = self._caught.to_numpy(), self._caught.index.get_level_values("half")
        for weight, modelled in (
            (3.5, self._reservoirs.bubbles(trials, follows_algae=False)),
            (1.8, self._reservoirs.in_endless_summer(trials)),
        ):
            misses = np.log10((modelled + bubbles.FLOOR) / (caught + bubbles.FLOOR))
            for half in halves.unique():
                own = halves == half
                yield Block(half, weight * misses[:, own])
                yield Block(half, 3 * np.log(modelled[:, own].mean(axis=1) / caught[own].mean())[:, None])


def half_of(traps: pd.DataFrame) -> pd.Series:
    return "reservoirs " + (traps["lake"].rank(method="dense") % 2).map({0: "A", 1: "B"})


class OxygenDemand(Target):
    def __init__(self, folder: Path) -> None:
        rows = deep_water.read_hypolimnia(folder).select_dtypes("number")
        medians = rows.groupby(
            _classes(rows, "surface_chla_ug_L", "hypolimnion_mean_thickness_m", (3, 2))
        ).median()
        self._hypolimnia, self._measured = (
            deep_water.Hypolimnia(medians),
            medians[deep_water.DEMAND].to_numpy(),
        )

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        yield Block("hypolimnia", 1.5 * np.log(self._hypolimnia.demand(trials) / self._measured))


class Mendota(Target):
    rains = np.array([50.0])

    def __init__(self, folder: Path) -> None:
        self._lake = deep_water.Mendota(folder, steps=_STEPS)

    def blocks(self, trials: Trials, rains: np.ndarray) -> Iterator[Block]:
        budget = self._lake.budget(rains, trials)
        misses = [np.log(np.maximum(budget[name], 1e-3) / each) for name, each in deep_water.MENDOTA.items()]
        yield Block("mendota", 2 * tempered(np.column_stack(misses), 1), 0)


def lake_targets(folder: Path) -> list[Target]:
    general = [Responses(), Recovery(), PhosphorusStocks()]
    return [*general, AnoxicRelease(folder), Bubbles(folder), OxygenDemand(folder), Mendota(folder)]
