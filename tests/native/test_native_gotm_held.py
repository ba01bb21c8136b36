"""`holds_layers` inside real GOTM: the module keeps the layers, and the host only their stamp and totals."""

import shutil

import netCDF4
import numpy as np
import pytest
from gotm_support import (
    CONTENT,
    MUD,
    NITROGEN_MADE,
    START_MESSAGE,
    assert_same_restart,
    exported,
    fabm_text,
    imbalance,
    needs_gotm,
    read,
    run_gotm,
)

from bmi_sediment.plots.gotm import gotm_results

pytestmark = needs_gotm
LAYERS_FILE = "sediment_layers.bin"


@pytest.fixture(scope="module")
def bed(tmp_path_factory):
    return exported(tmp_path_factory.mktemp("bed"), config=MUD)


def held(bed, **settings):
    return fabm_text(bed, holds_layers="true", **settings)


@pytest.mark.parametrize(("interval", "split"), [(0, 1), (18000, 2)])
def test_the_run_is_that_with_the_layers_in_the_host(bed, tmp_path, interval, split):
    for name, text in (("host", fabm_text), ("module", held)):
        fabm = text(bed, exchange_interval=interval) + NITROGEN_MADE
        run_gotm(tmp_path / name, bed, "1990-07-01", fabm=fabm, days=10, split=split)
    in_host, in_module = (read(tmp_path / name / "out.nc") for name in ("host", "module"))
    for element, content in CONTENT.items():
        assert imbalance(in_module, element, content) < 1e-10, element
    compared = [name for name in in_host if "_layer_" in name or name.startswith(("ergom_", "total_"))]
    assert len(compared) > 500 and "total_nitrogen_at_bottom" in compared
    for name in compared:
        np.testing.assert_allclose(in_module[name], in_host[name], rtol=1e-9, atol=1e-12, err_msg=name)
    assert not [name for name in read(tmp_path / "module" / "restart.nc") if "_layer_" in name]
    with netCDF4.Dataset(tmp_path / "module" / "out.nc") as file:
        assert gotm_results(file).fields["oxygen"].faces.size == 16


@pytest.mark.parametrize("interval", [0, 18000])
def test_restart_is_bit_identical_and_quiet(bed, tmp_path, interval):
    fabm, whole, parts = held(bed, exchange_interval=interval), tmp_path / "whole", tmp_path / "parts"
    assert run_gotm(whole, bed, "1990-01-20", fabm=fabm).count(START_MESSAGE) == 1
    run_gotm(parts, bed, "1990-01-03", fabm=fabm)
    for start, stop in (("1990-01-03", "1990-01-11"), ("1990-01-11", "1990-01-20")):
        assert START_MESSAGE not in run_gotm(parts, bed, stop, start=start, fabm=fabm)
    assert_same_restart(whole, parts)
    ends = [np.fromfile(folder / LAYERS_FILE).reshape(2, -1)[1] for folder in (whole, parts)]
    assert ends[0].tobytes() == ends[1].tobytes()


def test_a_run_can_be_repeated_from_the_restart_that_it_began_with(bed, tmp_path):
    """So a run that is killed, and writes no restart, loses nothing."""
    first, again = tmp_path / "first", tmp_path / "again"
    run_gotm(first, bed, "1990-01-03", fabm=held(bed))
    again.mkdir()
    shutil.copy(first / "restart.nc", again)
    run_gotm(first, bed, "1990-01-06", start="1990-01-03", fabm=held(bed))
    shutil.copy(first / LAYERS_FILE, again)
    run_gotm(again, bed, "1990-01-06", start="1990-01-03", fabm=held(bed))
    assert_same_restart(first, again)


@pytest.mark.parametrize("fault", ["missing", "cut", "one bit", "of another run"])
def test_a_wrong_file_of_layers_stops_the_host_and_is_left_alone(bed, tmp_path, fault):
    run_gotm(tmp_path, bed, "1990-01-03", fabm=held(bed))
    path = tmp_path / LAYERS_FILE
    content = bytearray(path.read_bytes())
    if fault == "cut":
        content = content[:-8]
    elif fault == "one bit":
        content[-800] ^= 1
    elif fault == "of another run":
        run_gotm(tmp_path / "other", bed, "1990-01-02", fabm=held(bed))
        content = (tmp_path / "other" / LAYERS_FILE).read_bytes()
    path.write_bytes(content)
    if fault == "missing":
        path.unlink()
    printed = run_gotm(tmp_path, bed, "1990-01-04", start="1990-01-03", fabm=held(bed), check=False)
    assert f"{LAYERS_FILE} is missing, or does not hold the layers of this restart" in printed
    assert not path.exists() if fault == "missing" else path.read_bytes() == content


def test_a_file_that_cannot_be_written_stops_the_host(bed, tmp_path):
    (tmp_path / LAYERS_FILE).mkdir()
    assert f"Cannot write {LAYERS_FILE}" in run_gotm(tmp_path, bed, "1990-01-02", fabm=held(bed), check=False)


@pytest.mark.parametrize(("method", "more"), [("RK2", ""), ("RK4", ""), ("FE", "      time_step: 7200\n")])
def test_steps_that_the_module_cannot_follow_are_refused(bed, tmp_path, method, more):
    printed = run_gotm(tmp_path, bed, "1990-01-02", method=method, fabm=held(bed) + more, check=False)
    assert "holds_layers needs a single column, Euler steps" in printed


def test_a_given_initial_value_holds(bed, tmp_path):
    fabm = "require_initialization: true\n" + held(bed, steady_start="false")
    run_gotm(tmp_path, bed, "1990-01-02", fabm=fabm + "    initialization:\n      pyrite_layer_3: 12.5\n")
    assert read(tmp_path / "out.nc")["sediment_pyrite_layer_3"] == 12.5
