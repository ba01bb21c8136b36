"""What real mud does, as ranges at nine typical sites.

The ranges are model-labelled. Those that name a source rest on a published law, the rest on experience.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from field_data.beds import MODEL, MODELS, Beds, Settled, Site, site

SITES = {  # the arguments of `site`
    "estuary": (10, 15, 25, 230, 20, 50, 0.5),
    "coast": (20, 10, 30, 250, 5, 25, 0.2),
    "shelf": (100, 10, 35, 200, 10, 10, 0.1),
    "slope": (1000, 4, 35, 150, 35, 2.5, 0.016),
    "abyss": (4500, 2, 35, 250, 25, 0.5, 0.003),
    "hypoxic": (100, 10, 35, 30, 25, 10, 0.1),
    "anoxic": (250, 12, 35, 1, 30, 10, 0.1),
    "lake": (20, 8, 0.1, 300, 30, 30, 0.4),
    "anoxic lake": (20, 8, 0.1, 0, 5, 30, 0.4),
}
_BAYS = ("estuary", "coast")
_MUDS = (*_BAYS, "shelf")
_MARGIN = (*_MUDS, "slope")
_OXIC = (*_MARGIN, "abyss")
_MARINE = (*_OXIC, "hypoxic", "anoxic")
_PATHWAYS = ("oxic_respiration", "denitrification", "nitrate_ammonification", "manganese_reduction")
_PATHWAYS += ("iron_reduction", "sulfate_reduction", "methanogenesis")
_TWOFOLD = (0.5, 2)
_TINY = 1e-12  # keeps a share finite where nothing happens
_PULSE_DAYS = 60

Ranges = dict[tuple[str, ...], tuple[float, float]]  # a low end of 0 is no limit


class Check(NamedTuple):
    topic: str
    label: str
    site: int  # its position among the beds
    values: np.ndarray  # by trial
    low: float
    high: float

    @property
    def is_met(self) -> bool:
        return bool((not self.low or self.low <= self.values[0]) and self.values[0] <= self.high)


def nearby_sites(seed: int) -> list[tuple[float, ...]]:
    """The same kinds of site under other conditions, so that a fit does not cling to nine points."""
    random, sites = np.random.default_rng(seed), []
    for depth, temperature, salinity, *others in SITES.values():
        spreads = np.array([0.4 if depth < 2000 else 0.15, 0.15, 0.15, 0.4, 0.3, 0.35])
        depth, salinity, *others = [depth, salinity, *others] * np.exp(random.uniform(-spreads, spreads))
        sites.append((depth, temperature + random.uniform(-3, 3) * (depth < 500), min(salinity, 36), *others))
    return sites


def with_grains(values: tuple[float, ...]) -> Site:
    """A site that gives its burial also gives the density of what is buried."""
    return site(*values) | {"parameters.grain_density": "2.04 g cm-3"}


def checks(beds: Settled, smooth: bool = False) -> Iterator[Check]:
    """The beds are one or more rounds of SITES. `smooth` rounds off thresholds, so that a fit sees slopes."""
    for topic, label, values, ranges in _measures(Bed(beds, smooth)):
        for names, (low, high) in ranges.items():
            for position in range(values.shape[-1]):
                if list(SITES)[position % len(SITES)] in names:
                    yield Check(topic, label, position, values[:, position], low, high)


class Bed:
    """What several measures need. Fluxes are in mmol m-2 d-1, and solids in umol/g."""

    def __init__(self, beds: Settled, smooth: bool = False) -> None:
        self.beds, self.read, self.smooth = beds, beds.read, smooth
        self.rain, self.oxygen = self.read("organic_carbon_deposition"), self.read("bottom_oxygen", "uM")
        self.oxidised = sum(self.read(f"{each}_rate") for each in _PATHWAYS)
        from_methane = self.read("methane_oxidation_by_sulfate_rate")
        self.sulfide_made = self.read("sulfate_reduction_rate") / 2 + from_methane + _TINY
        self.thickness = self.read("layer_thickness", "cm")

    def solid(self, name: str) -> np.ndarray:
        return self.read(name, "umol/g")

    def top(self, profile: np.ndarray, centimetres: float) -> np.ndarray:
        above = self.thickness.cumsum(axis=0) - self.thickness
        return (profile * np.clip(centimetres - above, 0, self.thickness)).sum(axis=0) / centimetres


def _measures(bed: Bed) -> Iterator[tuple[str, str, np.ndarray, Ranges]]:
    # Phosphorus comes last, because its pulse leaves the steady state.
    topics = {"oxygen": _oxygen, "nitrogen": _nitrogen, "carbon": _carbon, "sulfur": _sulfur}
    for topic, measure in (topics | {"metals": _metals, "phosphorus": _phosphorus}).items():
        for label, values, ranges in measure(bed):
            yield topic, label, values, ranges


def _oxygen(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    yield "O2 uptake / C oxidised", -bed.read("oxygen_flux") / bed.oxidised, {_OXIC: (0.75, 1.4)}
    profile, depth = bed.read("oxygen", "uM"), bed.read("oxygen_penetration_depth", "mm")
    if bed.smooth:
        depth = 10 * (bed.thickness * profile**2 / (profile**2 + 2)).sum(axis=0)
    ranges = {_BAYS: (1, 6), ("shelf",): (3, 20), ("slope",): (10, 60), ("abyss",): (60, 1000)}
    yield "O2 penetration, mm", depth, ranges
    porosity = bed.read("porosity", "1")[0]
    gradient = (bed.oxygen - profile[0]) / (10 * bed.beds.parameter("boundary_layer"))  # uM mm-1
    law = 2 * porosity / (1 - 2 * np.log(porosity)) * bed.oxygen / (gradient + _TINY)
    yield "O2 penetration / Cai and Sayles 1996", depth / (law + _TINY), {_MARGIN: _TWOFOLD}


def _nitrogen(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    lost = 2 * bed.read("dinitrogen_flux")
    law = bed.rain * (0.06 + 0.19 * 0.99 ** (bed.oxygen - bed.read("bottom_nitrate", "uM")))
    yield "N2 / Bohlen et al. 2012", lost / law, {_MARINE: _TWOFOLD}
    power = np.log10(bed.rain / 10)  # the law is in umol C cm-2 d-1, and 0.8 N go per C
    law = 0.8 * 10 * 10 ** (-0.9543 + 0.7662 * power - 0.235 * power**2)
    yield "N2 / Middelburg et al. 1996", lost / law, {_MARINE: _TWOFOLD}
    share = 100 * bed.read("ammonium_flux") / bed.read("nitrogen_mineralisation_rate")
    yield "NH4 efflux, % of N mineralised", share, {_MUDS: (7, 77), ("slope", "abyss"): (0, 30)}


def _carbon(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    law = 0.013 + 0.53 * (bed.rain / (7 + bed.rain)) ** 2
    yield "C buried / Dunne et al. 2007", (1 - bed.oxidised / bed.rain) / law, {(*_OXIC, "anoxic"): _TWOFOLD}
    ranges = {_MUDS: (1, 5), ("slope",): (0.5, 3), ("abyss",): (0.2, 1), ("anoxic",): (3, 15)}
    yield "organic C in the top cm, wt%", bed.top(bed.read("organic_carbon", "wt%"), 1), ranges
    share = 100 * bed.read("methanogenesis_rate") / bed.oxidised
    yield "methanogenesis, % of C", share, {("lake",): (15, 70), ("anoxic lake",): (50, 95)}
    yield "methane peak, mM", bed.read("methane", "mM").max(axis=0), {("lake", "anoxic lake"): (0.2, 6)}


def _sulfur(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    ranges = {_BAYS: (30, 80), ("shelf",): (15, 65), ("slope",): (2, 35), ("abyss",): (0, 5)}
    yield "sulfate reduction, % of C", 200 * bed.sulfide_made / bed.oxidised, ranges
    in_pyrite = 2 * bed.solid("pyrite")[-1]
    buried = in_pyrite + bed.solid("iron_sulfide")[-1] + bed.solid("elemental_sulfur")[-1] + _TINY
    grains = (1 - bed.read("porosity", "1")[-1]) * bed.beds.parameter("grain_density")  # g cm-3
    flux = buried * grains * bed.beds.parameter("burial_velocity") * 10 / 365.25
    yield "sulfide buried, %", 100 * flux / bed.sulfide_made, {_MUDS: (5, 30)}
    yield "buried C/S by weight", 12 * bed.solid("organic_carbon")[-1] / (32 * buried), {_MUDS: (1.5, 5)}
    yield "pyrite, % of buried S", 100 * in_pyrite / buried, {(*_MUDS, "anoxic"): (70, np.inf)}
    yield "sulfide efflux, % of that made", 100 * bed.read("sulfide_flux") / bed.sulfide_made, {_MUDS: (0, 1)}
    yield "sulfide in the top 5 cm, uM", bed.top(bed.read("sulfide", "uM"), 5), {_MARGIN[1:]: (0, 10)}


def _metals(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    yield "Fe reduction, % of C", 100 * bed.read("iron_reduction_rate") / bed.oxidised, {_MUDS: (3, 40)}
    law = 0.17 * np.tanh(bed.oxidised / (bed.oxygen + _TINY))
    sites = (*_MARGIN, "hypoxic", "anoxic")
    yield "Fe efflux / Dale et al. 2015", bed.read("iron_flux") / law, {sites: (1 / 3, 3)}
    yield "Fe peak, uM", bed.read("iron", "uM").max(axis=0), {_MUDS: (10, 300), ("lake",): (30, 1000)}
    fresh = bed.top(bed.solid("iron_hydroxide"), 1)
    yield "Fe(OH)3 in the top cm, umol/g", fresh, {_MARGIN: (25, 250), ("abyss",): (10, 400)}
    oxide = bed.top(bed.solid("manganese_oxide"), 1)
    yield "MnO2 in the top cm, umol/g", oxide, {_MUDS: (1, 50), ("slope", "abyss"): (2, 200)}


def _phosphorus(bed: Bed) -> Iterator[tuple[str, np.ndarray, Ranges]]:
    steady, buried = np.maximum(bed.read("phosphate_flux"), 1e-6), bed.read("total_phosphorus_burial")
    yield "C:P of the flux", bed.oxidised / steady, {_MARGIN: (80, 500), ("anoxic",): (10, 80)}
    yield "buried C:P", (bed.rain - bed.oxidised) / buried, {_MARGIN: (25, 130), ("anoxic",): (130, 600)}
    share = 100 * buried / bed.read("total_phosphorus_deposition")
    yield "P retained, %", share, {("lake",): (40, 95), ("anoxic lake",): (10, 70)}
    phosphate, sulfide = bed.beds.without_oxygen(_PULSE_DAYS, 4 if bed.smooth else 1)
    pulsed = (*_BAYS, "lake")
    yield "extra P in 60 anoxic days, mmol m-2", (phosphate - steady).sum(axis=0), {pulsed: (8, 120)}
    yield "peak P flux / oxic flux", phosphate.max(axis=0) / steady, {pulsed: (3, 30)}
    escaping = np.maximum(sulfide, 0) / (0.05 * bed.sulfide_made)
    days = (1 / (1 + escaping**4) if bed.smooth else escaping < 1).sum(axis=0)
    yield "anoxic days before sulfide escapes", days, {_BAYS: (7, np.inf)}


def report(_folder: Path | None = None) -> None:
    typical = [with_grains(each) for each in SITES.values()]
    others = [with_grains(each) for seed in range(100, 110) for each in nearby_sites(seed)]
    found = {model: list(checks(Beds(typical + others, model, layers=40).settle())) for model in MODELS}
    print(f"\n## Empirical ranges met\n\n| topic | of | {' | '.join(MODELS)} |\n|---|---|---|---|")
    first = {model: [each for each in rows if each.site < len(SITES)] for model, rows in found.items()}
    for topic in (*dict.fromkeys(each.topic for each in first[MODEL]), None):
        met = [[each.is_met for each in rows if topic in (None, each.topic)] for rows in first.values()]
        print(f"| {topic or 'all'} | {len(met[0])} | {sum(met[0])} | {sum(met[1])} |")
    for model, rows in found.items():
        rounds = np.bincount([each.site // len(SITES) for each in rows], [each.is_met for each in rows])[1:]
        print(f"\n`{model}` at ten other sets of sites: {rounds.min():.0f} to {rounds.max():.0f}")
    for each in (each for each in first[MODEL] if not each.is_met):
        where = list(SITES)[each.site]
        print(f"Missed: {each.label}, {where}: {each.values[0]:.3g}, not {each.low:.2g} to {each.high:g}")
