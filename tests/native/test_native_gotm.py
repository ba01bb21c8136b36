"""The FABM module inside real GOTM."""

import re

import netCDF4
import numpy as np
import pytest
import yaml
from gotm_support import (
    BALTIC,
    CONTENT,
    FABM_YAML,
    NITROGEN_MADE,
    exported,
    fabm_text,
    imbalance,
    made_in_water,
    needs_gotm,
    read,
    run_gotm,
)
from native_support import AWKWARD_NETWORK
from support import get, sediment

from bmi_sediment.plots.gotm import gotm_results
from bmi_sediment.water.mapping import read_mapping

pytestmark = needs_gotm


@pytest.fixture(scope="module")
def bed(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("bed"))


@pytest.mark.parametrize("method", ["FE", "RK4"])
def test_five_years_close_nitrogen_and_phosphorus(bed, tmp_path, method, record_property):
    # The basin's deep water is poor in oxygen. From this start it turns sulfidic during the run.
    fabm = re.sub(r"oxy: [\d.]+", "oxy: 100.0", fabm_text(bed)) + NITROGEN_MADE
    run_gotm(tmp_path, bed, "1995-01-01", method=method, fabm=fabm)
    output = read(tmp_path / "out.nc")
    for element, content in CONTENT.items():
        record_property(element, imbalance(output, element, content))
        assert imbalance(output, element, content) < 1e-10, element
    oxygen, depth = output["ergom_oxy"][:, 0], output["sediment_oxygen_penetration_depth"]
    assert oxygen[0] > 0 > oxygen.min()
    assert depth[1] > 0 == depth[oxygen.argmin()]
    assert output["sediment_nitrogen_escaped"][-1] > 0 < output["sediment_denitrification_rate"][1]
    layers = np.array([values for name, values in output.items() if "_layer_" in name])
    assert len(layers) > 600 and layers.min() > -1e-6


@pytest.mark.parametrize("method", ["FE", "RK4"])
def test_restart_is_bit_identical(bed, tmp_path, method):
    run_gotm(tmp_path / "whole", bed, "1990-05-01", method=method)
    run_gotm(tmp_path / "parts", bed, "1990-03-01", method=method)
    halfway = read(tmp_path / "parts" / "restart.nc")
    run_gotm(tmp_path / "parts", bed, "1990-05-01", start="1990-03-01", method=method)
    whole, parts = (read(tmp_path / name / "restart.nc") for name in ("whole", "parts"))
    assert halfway["sediment_fauna_activity"] != whole["sediment_fauna_activity"]
    assert whole["sediment_nitrogen_buried"] > halfway["sediment_nitrogen_buried"] > 0
    for name in whole.keys() - {"time"}:
        assert whole[name].tobytes() == parts[name].tobytes(), name


def test_host_starts_from_the_steady_state_and_plot_reads_it(bed, tmp_path):
    run_gotm(tmp_path, bed, "1990-01-03", days=1, split=2)
    bmi = sediment(**BALTIC)
    names = {each.short: each.name for each in bmi.model.variables.values()}
    with netCDF4.Dataset(tmp_path / "out.nc") as file:
        fields = gotm_results(file).fields
        for species in ("oxygen", "sulfide", "pyrite", "labile_carbon"):
            first = fields[species].read(slice(0, 1), slice(None)).ravel()
            np.testing.assert_allclose(first, get(bmi, names[species]), rtol=1e-7)
            np.testing.assert_allclose(fields[species].faces, bmi.model.layer_faces, rtol=1e-7)
    output = read(tmp_path / "out.nc")
    sinking = (3 * output["ergom_det"][-1, 0] + 0.5 * output["ergom_dia"][-1, 0]) / 86400
    assert output["sediment_organic_nitrogen_deposition"][-1] == pytest.approx(sinking, rel=0.05)


@pytest.mark.parametrize(
    ("pelagic", "stop", "split"), [("selma", "1991-01-01", 1), ("brom", "1990-02-01", 12)]
)
def test_other_pelagic_models_close_through_their_mappings(tmp_path, pelagic, stop, split, record_property):
    bed = exported(tmp_path / "bed", pelagic)
    totals = read_mapping(FABM_YAML / f"{pelagic}.mapping.yaml").totals
    fabm = fabm_text(bed, pelagic) + "".join(made_in_water(*each) for each in totals.items())
    run_gotm(tmp_path / "run", bed, stop, fabm=fabm, days=10, split=split)
    output = read(tmp_path / "run" / "out.nc")
    for element, factors in totals.items():
        content = CONTENT[element] | {name.replace("/", "_"): factor for name, factor in factors.items()}
        error = imbalance(output, element, content | {f"{element}_made_c": -1})
        record_property(element, error)
        assert error < 1e-10, element


def test_fabm_totals_hold_the_bed_and_its_ledgers(bed, tmp_path):
    run_gotm(tmp_path, bed, "1990-01-02", days=1)
    output = read(tmp_path / "out.nc")
    for element in ("nitrogen", "phosphorus"):
        held = output[f"sediment_total_{element}_inventory"]
        np.testing.assert_allclose(output[f"total_{element}_at_bottom"], held, rtol=1e-4)
    # No pelagic variable exchanges iron, so the bed and the ledgers keep all of it.
    assert output["sediment_iron_supplied"][-1] == pytest.approx(0.5)
    np.testing.assert_allclose(*output["total_iron_at_bottom"], rtol=1e-13)


def test_network_without_phosphorus_gives_it_back(tmp_path):
    bed = exported(tmp_path / "bed", config=BALTIC | {"model": "omexdia"})
    run_gotm(tmp_path / "run", bed, "1990-03-01", fabm=fabm_text(bed) + NITROGEN_MADE)
    output = read(tmp_path / "run" / "out.nc")
    assert imbalance(output, "nitrogen", CONTENT["nitrogen"]) < 1e-10
    held = sum(moles * output.get(name, 0) for name, moles in CONTENT["phosphorus"].items())
    np.testing.assert_allclose((held * output["h"]).sum(axis=1), (held * output["h"])[0].sum(), rtol=1e-12)


def test_awkward_names_keep_their_own_state(tmp_path):
    (tmp_path / "net.yaml").write_text(yaml.safe_dump(AWKWARD_NETWORK, sort_keys=False))
    (tmp_path / "map.yaml").write_text(
        "solutes: {'No': {variable: ergom/amm, unit: mmol m-3}}\n"
        "particles: {ergom/det: {unit: mmol m-3, holds: {static: 1}}}\n"
    )
    bed = exported(
        tmp_path / "bed", config={"model": str(tmp_path / "net.yaml")}, mapping=tmp_path / "map.yaml"
    )
    run_gotm(tmp_path / "run", bed, "1990-01-03", days=1)
    with netCDF4.Dataset(tmp_path / "run" / "out.nc") as file:
        fields = gotm_results(file).fields
        assert fields.keys() >= AWKWARD_NETWORK["species"].keys()
        np.testing.assert_allclose(fields["no"].read(slice(None), slice(None)), 2, rtol=1e-7)
        assert fields["No"].read(slice(0, 1), slice(None)).max() > 3


def test_library_of_another_export_is_refused(bed, tmp_path):
    other = exported(tmp_path / "other", config=BALTIC | {"depth": "20 cm"})
    printed = run_gotm(tmp_path / "run", other, "1990-01-02", fabm=fabm_text(bed), check=False)
    assert "libbmi_sediment does not match this block" in printed


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bottom_oxygen:", "bottom_oxigen:", "bottom_oxigen"),
        ("bottom_oxygen: 1.0", "bottom_oxygen:", "Cannot read bottom_oxygen: ergom/oxy"),
        ("bottom_oxygen: 1.0 ergom/oxy", "bottom_oxygen: 1.0 ergom/oxi", "ergom/oxi"),
        ("ergom/det + 1.0", "ergom/det 1.0", "Cannot read organic_nitrogen_deposition"),
        ("bottom_nitrate: 1.0", "bottom_nitrate: -1000.0", "bottom_nitrate is -"),
    ],
)
def test_bad_link_stops_the_host(bed, tmp_path, old, new, message):
    assert message in run_gotm(
        tmp_path, bed, "1990-01-02", fabm=fabm_text(bed).replace(old, new), check=False
    )


@pytest.mark.parametrize(
    ("value", "message"), [(0, "state is zero"), (-999, "holds fill values"), (9.97e36, "holds fill values")]
)
def test_state_lost_in_a_restart_stops_the_host(bed, tmp_path, value, message):
    run_gotm(tmp_path, bed, "1990-01-02")
    with netCDF4.Dataset(tmp_path / "restart.nc", "a") as file:
        for name in file.variables:
            if "_layer_" in name:
                file[name][:] = value
    assert message in run_gotm(tmp_path, bed, "1990-01-03", start="1990-01-02", check=False)


@pytest.mark.parametrize("method", ["Patankar1", "MP1"])
def test_patankar_schemes_are_refused(bed, tmp_path, method):
    small = exported(tmp_path / "bed", config={"model": "omexdia", "layers": 4})
    assert "cannot run under a Patankar" in run_gotm(
        tmp_path / "run", small, "1990-01-02", method=method, check=False
    )
