"""A bed under a fresh deposit.

First how long the default bed takes to recover, and then station 130 on the Belgian coast, measured by
van de Velde et al. (2018). The measurements are not part of the repository.
"""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bmi_sediment import SedimentBmi
from bmi_sediment.plots.analysis import STYLE
from bmi_sediment.sediment.model import SedimentModel
from field_data.beds import MODEL
from field_data.figures import save_small

HOUR, DAY, YEAR = 3600.0, 86400.0, 365.25 * 86400.0  # s
# The data's name, and the mmol m-3 in its unit.
SOLUTES = {
    "ammonium": ("NH4", 1),
    "inorganic_carbon": ("DIC", 1),
    "sulfate": ("SO4", 1000),
    "phosphate": ("PO4", 1),
    "iron": ("Fe2", 1),
    "manganese": ("Mn2", 1),
}
FITTED = ["ammonium", "inorganic_carbon", "sulfate"]
MAY, JUNE, JULY, SEPTEMBER = VISITS = ("2014-05-26", "2014-06-23", "2014-07-22", "2014-09-04")
DAYS = {visit: (pd.Timestamp(visit) - pd.Timestamp(MAY)).days for visit in VISITS}
DEPOSIT = 0.15  # m; where June's profiles bend

Profiles = dict[tuple[str, str], np.ndarray]  # mmol m-3 by layer and column, for each visit and solute


def read(bed: SedimentBmi, name: str) -> np.ndarray:
    """By layer and column."""
    return bed.get_value_ptr(name).reshape(-1, bed.get_grid_size(0)).copy()


def lay(bed: SedimentBmi, depth: np.ndarray, seconds: float, contents: dict[str, np.ndarray]) -> None:
    """Advance while each column gains this depth (m) of mud, with these mmol per m3 of grains."""
    usual = {name: read(bed, f"{name}_deposition")[0] for name in contents}
    grains = (1 - read(bed, "porosity")[-1]) * depth / seconds
    bed.set_value("accretion", depth / seconds)
    for name, content in contents.items():
        bed.set_value(f"{name}_deposition", usual[name] + content * grains)
    bed.update_until(bed.get_current_time() + seconds)
    bed.set_value("accretion", np.zeros(depth.size))
    for name, rain in usual.items():
        bed.set_value(f"{name}_deposition", rain)


def report_recovery() -> None:
    """The deposit has the carbon of the mud that it covers. With 4% fresh, as much of it is labile."""
    fresh, bed = np.array([0, 0, 0.04, 0.1]), SedimentBmi()
    bed.initialize({"model": MODEL, "layers": 60, "columns": fresh.size})
    thickness = read(bed, "layer_thickness")
    faces = thickness.cumsum(axis=0)
    carbon = np.average(read(bed, "organic_carbon"), axis=0, weights=thickness * (faces < 0.03))
    deposit = {"organic_carbon": fresh * carbon, "inert_carbon": (1 - fresh) * carbon}
    lay(bed, np.array([0, 0.03, 0.03, 0.03]), HOUR, deposit)  # the first column stays as it was
    water = thickness * read(bed, "porosity") * (faces < 0.1)
    times, history = HOUR * np.unique(np.geomspace(2, 10 * YEAR / HOUR, 400).round()), []
    for time in times:
        bed.model.step = min(max(HOUR, time / 50), DAY)
        bed.update_until(time)
        held = [(read(bed, name) * water).sum(axis=0) for name in ("manganese", "iron", "sulfate")]
        history.append([read(bed, "oxygen_penetration_depth")[0], read(bed, "oxygen_flux")[0], *held])
    departures = abs(np.diff(np.array(history)[..., [[0, 1], [0, 2], [0, 3]]]))[..., 0]
    print("## Days until the departure from an undisturbed bed stays below 1/e of its peak, under 3 cm\n")
    print("| fresh share | O2 penetration | O2 uptake | Mn | Fe | sulfate |\n|---|---|---|---|---|---|")
    for share, by_time in zip(fresh[1:], departures.T, strict=True):
        lasts = [times[each > each.max() / np.e][-1] for each in by_time]
        cells = [f"{last / DAY:.1f}" if last < times[-1] else "over 10 years" for last in lasts]
        print(f"| {share:.0%} | {' | '.join(cells)} |")
    print("\nMn, Fe and sulfate are what the pore water of the top 10 cm holds.")


class Station:
    def __init__(self, folder: Path) -> None:
        self.facts = json.loads((folder / "site.json").read_text(encoding="utf-8"))
        self.rows = pd.read_csv(folder / "profiles.csv")
        self.density = 1000 * self.facts["grain_density"]["value"]  # kg m-3

    def measured(self, visit: str, solute: str) -> tuple[np.ndarray, np.ndarray]:
        """Depths in m, and values in mmol m-3."""
        name, factor = SOLUTES[solute]
        rows = self.rows[(self.rows["date"] == visit) & (self.rows["variable"] == name)]
        return rows["depth_cm"].to_numpy() / 100, rows["value"].to_numpy() * factor

    def solids(self, visit: str) -> pd.Series:
        """Means above 14 cm, in mmol per m3 of grains."""
        rows = self.rows[(self.rows["date"] == visit) & (self.rows["depth_cm"] < 14)]
        to_mmol = {
            "POC": 1e4 / 12.011,
            "PON": 1e4 / 14.007,
            "extractable_Fe": 1,
            "extractable_Mn": 1,
        }  # per kg
        return (rows.groupby("variable")["value"].mean() * pd.Series(to_mmol) * self.density).dropna()

    def deposit(self, fresh: np.ndarray) -> dict[str, np.ndarray]:
        """June's solids. Only the metals that May's anoxic mud lacked can be fresh oxides."""
        may, june = self.solids(MAY), self.solids(JUNE)
        return {
            "organic_carbon": june["POC"] * fresh,
            "organic_nitrogen": june["PON"] * fresh,
            "inert_carbon": june["POC"] * (1 - fresh),
            "inert_nitrogen": june["PON"] * (1 - fresh),
            "iron_hydroxide": (june - may)["extractable_Fe"],
            "crystalline_iron": may["extractable_Fe"],
            "manganese_oxide": (june - may)["extractable_Mn"],
        }

    def bed(self, columns: int) -> SedimentBmi:
        """The bed of May, with no animals and the default rain. Its solids are taken to be old."""
        facts, solids, bed = self.facts, self.solids(MAY), SedimentBmi()

        def series(name: str, unit: str) -> dict:
            values = [facts["visits"][visit][name]["value"] for visit in VISITS]
            return {"times": [f"{day} d" for day in DAYS.values()], "values": values, "unit": unit}

        old = {
            "inert_carbon": solids["POC"],
            "inert_nitrogen": solids["PON"],
            "crystalline_iron": solids["extractable_Fe"],
            "other_solids": 0,
        }
        parameters = {
            "water_depth": f"{facts['visits'][MAY]['deepest_ctd']['value']} m",
            "burial_velocity": f"{facts['sedimentation_rate']['value']} cm yr-1",
            "grain_density": f"{self.density} kg m-3",
            **dict.fromkeys(("porosity_surface", "porosity_deep"), facts["porosity"]["value"]),
            **dict.fromkeys(("bioturbation", "irrigation"), 0),
        }
        water = {
            "temperature": series("temperature", "degC"),
            "salinity": series("salinity", "1e-3"),
            "oxygen": series("bw_O2", "uM"),
        }
        bed.initialize(
            {"model": MODEL, "columns": columns, "layers": 120, "depth": "60 cm", "parameters": parameters}
            | {"time": {"step": "6 h", "duration": f"{DAYS[SEPTEMBER]} d"}, "bottom_water": water}
            | {"initial": {name: f"{value} mmol m-3" for name, value in old.items()}}
        )
        self._fill_pores(bed.model)
        return bed

    def _fill_pores(self, model: SedimentModel) -> None:
        """With May's cores, whose deepest values go on down. Alkalinity is taken to equal the DIC."""
        given, pores = model.parameters, self.facts["porosity"]["value"]
        sorbed = {name: given[f"{name}_partition"] * self.density for name in ("iron", "phosphate")}
        sorbed["ammonium"] = given["ammonium_partition_ratio"] * pores / (1 - pores)
        for name in (*SOLUTES, "alkalinity"):
            at, values = self.measured(MAY, name if name in SOLUTES else "inorganic_carbon")
            means = pd.Series(values).groupby(at).mean()
            profile = np.interp(model.layer_depths, means.index, means)[:, None]
            model.batch.state.layers.set(profile, name)
            if name in sorbed:
                model.batch.state.layers.set(sorbed[name] * profile, f"adsorbed_{name}")
        model.batch.state.layers.set(np.zeros(1), "oxygen")

    def summer(self, day: np.ndarray, fresh: np.ndarray) -> tuple[np.ndarray, Profiles]:
        """Each column gets June's solids on its day after May's visit, with its share of fresh matter."""
        bed, contents, profiles = self.bed(day.size), self.deposit(fresh), {}
        for today in range(DAYS[SEPTEMBER] + 1):
            for visit in (each for each in VISITS if DAYS[each] == today):
                profiles |= {(visit, name): read(bed, name) for name in SOLUTES}
            if today < DAYS[SEPTEMBER]:
                lay(bed, np.where(day == today, DEPOSIT, 0), DAY, contents)
        return bed.model.layer_depths, profiles

    def error(self, depths: np.ndarray, profile: np.ndarray, visit: str, solute: str) -> np.ndarray:
        """By column: the RMS misfit over the RMS of the measurements."""
        at, values = self.measured(visit, solute)
        misfits = np.array([np.interp(at, depths, column) for column in profile.T]) - values
        return np.sqrt((misfits**2).mean(axis=1) / (values**2).mean())


def report_station(station: Station) -> tuple[np.ndarray, Profiles]:
    # The last column gets no deposit.
    grid = np.meshgrid(np.arange(0, DAYS[JUNE], 2), np.linspace(0.01, 0.08, 8), indexing="ij")
    day, fresh = (np.append(each, last) for each, last in zip(grid, (-1, 0), strict=True))
    depths, profiles = station.summer(day, fresh)
    errors = {key: station.error(depths, profile, *key) for key, profile in profiles.items()}
    best = sum(errors[visit, name] ** 2 for visit in (JUNE, JULY) for name in FITTED).argmin()
    print("\n## Belgian coast\n")
    date = pd.Timestamp(MAY) + pd.Timedelta(days=day[best])
    print(f"Fitted to June and July: a deposit on {date:%d %B}, with {fresh[best]:.0%} fresh matter.")
    print("\nRMS error over the RMS of the data; in brackets, with no deposit. A star is in sample.\n")
    print(f"| solute | {' | '.join(VISITS[1:])} |\n|---|---|---|---|")
    for name in SOLUTES:
        cells = [
            f"{errors[visit, name][best]:.0%}{'*' * (name in FITTED and visit != SEPTEMBER)} "
            f"({errors[visit, name][-1]:.0%})"
            for visit in VISITS[1:]
        ]
        print(f"| {name} | {' | '.join(cells)} |")
    return depths, {key: profile[:, best] for key, profile in profiles.items()}


@matplotlib.rc_context(STYLE)
def draw(station: Station, depths: np.ndarray, profiles: Profiles, path: Path) -> None:
    figure = Figure((8, 6), layout="constrained")
    panels, shown = figure.subplots(2, 3, sharey=True), depths < 0.25
    for axes, name in zip(panels.flat, SOLUTES, strict=True):
        for visit, colour in zip(VISITS, ("0.35", "#0072b2", "#009e73", "#d55e00"), strict=True):
            at, values = station.measured(visit, name)
            axes.plot(values / 1000, 100 * at, ".", color=colour, markersize=3.5)
            month = f"{pd.Timestamp(visit):%B}"
            axes.plot(profiles[visit, name][shown] / 1000, 100 * depths[shown], color=colour, label=month)
        axes.set(xlabel=f"{name.replace('_', ' ').capitalize()} (mM)", ylim=(25, 0))
    panels[-1, -1].set(xscale="log", xlim=(0.01, None))
    for axes in panels[:, 0]:
        axes.set(ylabel="Depth (cm)")
    title = "Lines: the model. Dots: measured by van de Velde et al. (2018)."
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4, title=title)
    save_small(figure, path)


def report(folder: Path) -> Callable[[Path], None]:
    """Returns what draws the comparison. It shows the measurements, so it is not for the manual."""
    station = Station(folder / "belgian_coast_130")
    report_recovery()
    return partial(draw, station, *report_station(station))
