"""The component inside real BMI frameworks, and driven as they drive it."""

from concurrent.futures import ThreadPoolExecutor

import cf_units
import numpy as np
import pytest
from support import DAY, HOUR, flux, get, pore_water, rain, run_bmi_tester, sediment, water

from bmi_sediment import SedimentBmi


@pytest.mark.parametrize(
    "config",
    [
        "",
        "columns: {mask: [[1, 0, 1], [1, 1, 0]], x: [0, 10, 30], y: [0, 5]}",
        "{model: omexdia, columns: {x: [0, 1, 5], y: [2, 2, 3]}}",
    ],
    ids=["one column", "masked grid", "points"],
)
def test_bmi_tester_passes_with_unit_checks(config, tmp_path):
    run_bmi_tester("SedimentBmi", tmp_path, config)


def drive(bmi, config):
    bmi.initialize(str(config))
    results = []
    for oxygen in ([200.0, 50.0, 0.0], [0.0, 100.0, 300.0]):
        bmi.set_value(water("oxygen"), np.array(oxygen))
        bmi.set_value_at_indices(water("nitrate"), np.array([1]), np.array([40.0]))
        bmi.update()
        bmi.update_until(bmi.get_current_time() + 2.5 * HOUR)
        results += [
            bmi.get_value(name, np.empty(bmi.get_grid_size(bmi.get_var_grid(name))))
            for name in bmi.get_output_var_names()
        ]
    places = [bmi.get_var_location(name) + bmi.get_var_units(name) for name in bmi.get_input_var_names()]
    depths = bmi.get_grid_y(1, np.empty(30))
    bmi.finalize()
    return np.concatenate([*results, depths]), places


def test_grpc4bmi_gives_the_in_process_result(tmp_path):
    import grpc
    from grpc4bmi import bmi_pb2_grpc
    from grpc4bmi.bmi_grpc_client import BmiClient
    from grpc4bmi.bmi_grpc_server import BmiServer

    config = tmp_path / "config.yaml"
    config.write_text("columns: 3")
    server = grpc.server(ThreadPoolExecutor(1))
    bmi_pb2_grpc.add_BmiServiceServicer_to_server(BmiServer(SedimentBmi()), server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    try:
        with grpc.insecure_channel(f"127.0.0.1:{port}", options=[("grpc.enable_http_proxy", 0)]) as channel:
            remote = drive(BmiClient(stub=bmi_pb2_grpc.BmiServiceStub(channel)), config)
    finally:
        server.stop(0).wait()
    local = drive(SedimentBmi(), config)
    np.testing.assert_array_equal(remote[0], local[0])
    assert remote[1] == local[1]


def test_driven_as_ngen_does():
    """Only update_until, in seconds from 0.0, with flat float64 arrays and outputs read through pointers."""
    hosted, stepped = sediment(time={"step": "20 min"}), sediment(time={"step": "20 min"})
    assert (hosted.get_start_time(), hosted.get_current_time(), hosted.get_time_units()) == (0.0, 0.0, "s")
    for name in (*hosted.get_input_var_names(), *hosted.get_output_var_names()):
        pointer = hosted.get_value_ptr(name)
        assert (pointer.ndim, pointer.dtype, pointer.nbytes) == (
            1,
            hosted.get_var_type(name),
            hosted.get_var_nbytes(name),
        )
        assert cf_units.Unit(hosted.get_var_units(name)).is_udunits()
    oxygen_flux = hosted.get_value_ptr(flux("oxygen"))
    for hour in range(1, 25):
        for bmi in (hosted, stepped):
            bmi.set_value(water("oxygen"), np.array([250.0 - 10 * hour]))
            bmi.set_value(rain("carbon~organic"), np.array([hour / DAY]))
        hosted.update_until(hour * HOUR)
        thirds = [(stepped.update(), get(stepped, flux("oxygen")))[1] for _ in range(3)]
        assert hosted.get_current_time() == hour * HOUR
        np.testing.assert_allclose(oxygen_flux, np.mean(thirds), rtol=1e-14)
    np.testing.assert_array_equal(get(hosted, pore_water("oxygen")), get(stepped, pore_water("oxygen")))


def test_time_is_dated_only_on_request():
    assert sediment(time={"start": "2024/7/1 06:30"}).get_time_units() == "s"
    dated = sediment(time={"start": "2024/7/1 06:30", "dated": True})
    assert dated.get_time_units() == "seconds since 2024-07-01 06:30:00"


@pytest.mark.parametrize(
    ("start", "in_utc"),
    [
        ("2024-07-01T00:30+09:00", "2024-06-30 15:30:00"),
        ("2024-12-31 20:00-05:00", "2025-01-01 01:00:00"),
        ("2024-07-01 24:00", "2024-07-02 00:00:00"),
    ],
)
def test_a_start_may_fall_on_another_day_in_utc(start, in_utc):
    dated = sediment(model="instant", time={"start": start, "dated": True})
    assert dated.get_time_units() == f"seconds since {in_utc}"
