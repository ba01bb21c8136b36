"""Whether a bed remembers its past, and answers to oxygen and warmth. The ranges are model-labelled."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from field_data.beds import DAY, MODELS, Beds, Settled, Site, Trials, site
from field_data.ranges import Bed, Check

SITES = {  # water depth in m, degC, salinity, and rain in mmol C m-2 d-1
    "pond": (3, 20, 0.1, 40),
    "lake": (12, 10, 0.1, 30),
    "deep lake": (60, 5, 0.1, 8),
    "shelf": (100, 10, 35, 10),
    "rich fjord": (40, 6, 9, 120),
}
# Mixed, oxic lakes: depth in m, residence in yr, inflowing P in ug/L, and the settling of total P in m/d.
LAKES = [(2.5, 0.5, 500, 0.08), (1.5, 0.15, 900, 0.08), (5.0, 1.0, 300, 0.06)]
# Shallow and eutrophic, like the seven lakes of Albright (2018): as SITES, and then phosphate in uM.
RICH_LAKES = [(2.5, 14, 0.1, 40, 1), (3, 20, 0.1, 40, 0.5), (2, 11, 0.1, 60, 2), (4, 12, 0.1, 35, 0.5)]
MOBILE_PHOSPHORUS, BURIED_PHOSPHORUS = (0.21, 0.47), (0.7, 1.2)  # mg/g, in those lakes
_PHOSPHORUS_TO_CARBON = 0.011
_PHOSPHATE_SHARE = 0.4  # of a lake's total P
_YEARS_BEFORE, _YEARS_AFTER, _LOAD_LEFT = 12, 40, 0.2


def nearby(rows: list[tuple[float, ...]], seed: int, spread: float = 0.25) -> list[tuple[float, ...]]:
    """Every value moved at random by up to this much of its logarithm."""
    factors = np.exp(np.random.default_rng(seed).uniform(-spread, spread, np.shape(rows)))
    return list(map(tuple, np.array(rows) * factors))


def _site(depth: float, temperature: float, salinity: float, rain: float, oxygen: float = 280) -> Site:
    return site(depth, temperature, min(salinity, 36), oxygen, 10, rain)


class Responses:
    """Steady beds with and without oxygen, and a warm year. `sites` are one or more rounds of SITES."""

    def __init__(self, sites: list[tuple[float, ...]], model: str, steps_in_year: int = 73) -> None:
        self._oxic, self._anoxic = (Beds([_site(*each, o2) for each in sites], model) for o2 in (280, 0))
        self._steps = steps_in_year

    def checks(self, trials: Trials | None = None) -> Iterator[Check]:
        for label, values, ranges in self._measures(trials):
            for position in range(values.shape[-1]):
                if (name := list(SITES)[position % len(SITES)]) in ranges:
                    yield Check("responses", label, position, values[:, position], *ranges[name])

    def _measures(self, trials: Trials | None) -> Iterator[tuple[str, np.ndarray, dict]]:
        oxic, anoxic = (Bed(each.settle(trials)) for each in (self._oxic, self._anoxic))
        bubbles, buried = oxic.read("methane_bubbles_flux"), oxic.rain - oxic.oxidised
        yield "bubbles, mmol m-2 d-1", bubbles, {"pond": (1, 12), "deep lake": (0, 0.1), "shelf": (0, 0.01)}
        escaping = 200 * oxic.read("methane_flux") / (oxic.read("methanogenesis_rate") + 1e-9)
        yield "methane that escapes dissolved, %", escaping, {"pond": (0, 20), "lake": (0, 20)}
        ratio = (anoxic.rain - anoxic.oxidised) / buried
        yield "buried C, anoxic / oxic", ratio, {"lake": (1.2, 4), "shelf": (1.2, 4)}
        ratio = buried / oxic.read("total_phosphorus_burial")
        yield "buried C:P", ratio, {"pond": (60, 400), "lake": (50, 400)}
        carbon = oxic.top(oxic.read("organic_carbon", "wt%"), 5)
        yield "organic C in the top 5 cm, wt%", carbon, {"pond": (3, 25), "rich fjord": (3, 20)}
        alkalinity = oxic.read("bottom_alkalinity", "mM")
        yield "alkalinity of the water, mM", alkalinity, {"lake": (0.3, 2), "rich fjord": (1, 2.2)}
        yield "pH at the surface", oxic.read("pH", "1")[0], {"lake": (6.5, 8.4), "deep lake": (6.5, 8.4)}
        warmer, warmed = oxic.read("bottom_temperature", "degC") + 4, 0 * bubbles
        for _ in range(self._steps):
            oxic.beds.advance(365 / self._steps, bottom_temperature=warmer)
            warmed += oxic.read("methane_bubbles_flux") / self._steps
        yield "bubbles in a year 4 degC warmer, ratio", warmed / (bubbles + 1e-3), {"pond": (1.25, 2.1)}


class Recovery:
    """Lakes whose rain follows their total P, and whose load is cut. Arrays end in trial and lake."""

    def __init__(self, lakes: list[tuple[float, ...]], model: str, steps_in_year: int = 73, layers: int = 30):
        self._depth, self._residence, inflow, self._settling = np.array(lakes, float).T
        self._inflow, self._flushing = inflow / 30.974, self._depth / self._residence / 365  # uM, and m/d
        self._beds = Beds([site(each, 14, 0.1, 280, 10) for each in self._depth], model, layers)
        self._steps = steps_in_year

    def run(self, trials: Trials | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Total P before the cut over Vollenweider's, and by year the share of its fall that is still due."""
        beds, total = self.balanced(trials)
        days, years = 365 / self._steps, np.zeros((_YEARS_BEFORE + _YEARS_AFTER, *total.shape))
        for step in range(len(years) * self._steps):
            year, rain = step // self._steps, self._settling * total
            beds.advance(
                days,
                bottom_temperature=11.5 - 9.5 * np.cos(2 * np.pi * (days * step - 22) / 365),
                bottom_phosphate=_PHOSPHATE_SHARE * total,
                organic_carbon_deposition=rain / _PHOSPHORUS_TO_CARBON / DAY,
            )
            load = self._flushing * self._inflow * (1 if year < _YEARS_BEFORE else _LOAD_LEFT)
            gain = days * (load + beds.read("phosphate_flux"))
            total = (self._depth * total + gain) / (self._depth + days * (self._flushing + self._settling))
            total = np.maximum(total, 1e-3)
            years[year] += total / self._steps
        before, after = years[_YEARS_BEFORE - 1], years[_YEARS_BEFORE:]
        return before * (1 + self._residence**0.5) / self._inflow, (after - after[-1]) / (before - after[-1])

    def balanced(self, trials: Trials | None = None) -> tuple[Settled, np.ndarray]:
        """The steady beds, and the total P (uM) at which they and the outflow take the load."""
        total = np.tile(self._inflow / 2, (max([1, *map(len, (trials or {}).values())]), 1))
        for _ in range(8):
            rain = self._settling * total
            beds = self._beds.settle(trials, rain / _PHOSPHORUS_TO_CARBON, phosphate=_PHOSPHATE_SHARE * total)
            kept = np.maximum(1 - beds.read("phosphate_flux") / rain, 0)
            total = np.sqrt(total * self._flushing * self._inflow / (self._flushing + self._settling * kept))
        return beds, total


def rich_lake_beds(model: str) -> Beds:
    return Beds(
        [_site(*each[:4]) | {"bottom_water.phosphate": f"{each[4]} uM"} for each in RICH_LAKES], model
    )


def phosphorus_stocks(beds: Settled) -> dict[str, np.ndarray]:
    """In mg/g. Mobile P is the mean of each 5 cm."""
    bed, mobile = Bed(beds), beds.read("mobile_phosphorus", "mg/g")
    sums = np.diff([0 * mobile[0], *(each * bed.top(mobile, each) for each in (5, 10, 15))], axis=0)
    stocks = {f"mobile, {5 * n} to {5 * n + 5} cm": each / 5 for n, each in enumerate(sums)}
    return stocks | {"buried": beds.read("solid_phosphorus", "mg/g")[-1]}


def _met(model: str, lakes: list[tuple[float, ...]], sites: list[tuple[float, ...]]) -> list[Check]:
    level, still_due = Recovery(lakes, model).run()
    years = (still_due > 0.1).sum(axis=0)
    return [
        *(Check("recovery", "years to 90% of the fall", n, years[:, n], 5, 20) for n in range(len(lakes))),
        *(Check("recovery", "total P / Vollenweider", n, level[:, n], 0.4, 1.6) for n in range(len(lakes))),
        *Responses(sites, model).checks(),
    ]


def report(_folder: Path | None = None) -> dict[str, np.ndarray]:
    """Returns the course of each model's recovery."""
    typical = list(SITES.values())
    found = [_met(model, LAKES, typical) for model in MODELS]
    print(f"\n## Memory\n\n| check | site | range | {' | '.join(MODELS)} |\n{'|---' * (3 + len(MODELS))}|")
    for row in zip(*found, strict=True):
        check = row[0]
        where = f"lake {check.site + 1}" if check.topic == "recovery" else list(SITES)[check.site]
        values = " | ".join(f"{each.values[0]:.3g}{'' if each.is_met else ' (missed)'}" for each in row)
        print(f"| {check.label} | {where} | {check.low:g} to {check.high:g} | {values} |")
    print(f"| met | | | {' | '.join(str(sum(each.is_met for each in rows)) for rows in found)} |")
    others = [_met(MODELS[-1], nearby(LAKES, seed), nearby(typical, seed)) for seed in range(100, 110)]
    counts = [sum(each.is_met for each in rows) for rows in others]
    print(f"\n`{MODELS[-1]}` at ten other sets of sites: {min(counts)} to {max(counts)}")
    for label, values in phosphorus_stocks(rich_lake_beds(MODELS[-1]).settle()).items():
        print(f"P of four eutrophic shallow lakes, {label}: {values.min():.2f} to {values.max():.2f} mg/g")
    return {model: Recovery(LAKES, model).run()[1] for model in MODELS}
