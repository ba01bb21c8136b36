"""Errors on studies that the fit has not seen."""

from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

import numpy as np

from field_data import bubbles, deep_water, fluxes, lakes, profiles
from field_data.beds import MODEL, Beds, Trials
from field_data.fit import Fit, all_targets, shipped_point, values_of
from field_data.lake_misfits import half_of
from field_data.sites import read_oregon, read_stations

_LABEL = f"`{MODEL}`, left out"


def fits_without(folder: Path, *lists: list[str]) -> Iterator[tuple[str, Trials]]:
    """Each round leaves out one study of each list. It starts from the defaults, and keeps their slopes."""
    targets = all_targets(folder)
    fit, start = Fit(targets), shipped_point(targets)
    slopes = fit.slopes(start)
    for studies in zip_longest(*lists):
        values = values_of([start, *fit.steps(start, studies, slopes)][-1][None])
        yield from ((study, values) for study in studies if study)


def report(folder: Path) -> None:
    chambers, traps = fluxes.read_stations(folder), bubbles.read_traps(folder)
    stations, halves = [*read_stations(folder), read_oregon(folder)], half_of(traps)
    values = dict(
        fits_without(
            folder,
            list(chambers["study"].unique()),
            [*dict.fromkeys(each.study for each in stations), "adriatic"],
            [*halves.unique(), "hypolimnia", "mendota", "lake_phosphorus"],
        )
    )

    predicted, means = np.empty((2, len(chambers), len(fluxes.FLUXES)))
    for study, rows in chambers.groupby("study"):
        predicted[rows.index] = fluxes.predict(Beds(fluxes.sites_of(rows)), values[study])[0]
        others = chambers[(chambers["study"] != study) & chambers["scored"]]
        means[rows.index] = others[list(fluxes.FLUXES)].mean()
    fluxes.print_errors(chambers, {_LABEL: predicted, "the mean of the other studies": means})

    print("\n## Profiles of a study that is left out\n\n| station | error, % |\n|---|---|")
    errors = [profiles.fit_rain(each, MODEL, values[each.study]).error for each in stations]
    for station, error in zip(stations, errors, strict=True):
        print(f"| {station.study} {station.name} | {100 * error:.0f} |")
    print(f"| median, without Oregon | {100 * np.median(errors[:-1]):.0f} |")
    profiles.print_adriatic(folder, {_LABEL: profiles.adriatic_fluxes(folder, MODEL, values["adriatic"])})

    caught = np.empty(len(traps))
    for half in halves.unique():
        caught[halves == half] = bubbles.Reservoirs(traps[halves == half]).bubbles(values[half])[0]
    bubbles.print_errors(traps, {_LABEL: caught})
    rows = deep_water.read_hypolimnia(folder)
    deep_water.print_demand(rows, {_LABEL: deep_water.Hypolimnia(rows).demand(values["hypolimnia"])[0]})
    deep_water.print_mendota({_LABEL: deep_water.mendota_at_best_rain(folder, MODEL, values["mendota"])})
    lakes.print_release(folder, {_LABEL: lakes.release(lakes.lake_beds(), values["lake_phosphorus"])})
