"""Masked grids, points, parameters that vary in space, and cells that fall dry."""

import numpy as np
import pytest
from support import DAY, THICKNESS, Ledger, assert_identical, flux, get, outputs, put, sediment, water

MASK = [[1, 0, 1], [0, 1, 1]]


def test_a_rectilinear_grid_has_depth_as_its_slowest_axis():
    bmi = sediment(columns={"mask": MASK, "x": [0, 10, 30], "y": [5, 6]}, layers=4, depth="10 cm")
    assert [bmi.get_grid_type(0), bmi.get_grid_rank(0), bmi.get_grid_rank(1)] == ["rectilinear", 2, 3]
    assert bmi.get_grid_shape(1, np.empty(3, int)).tolist() == [4, 2, 3]
    assert bmi.get_grid_x(0, np.empty(3)).tolist() == [0, 10, 30]
    thickness = get(bmi, "sea_bottom_sediment_layer__thickness").reshape(4, 2, 3)[:, 0, 0]
    assert thickness.sum() == pytest.approx(0.1)
    np.testing.assert_allclose(bmi.get_grid_z(1, np.empty(4)), thickness.cumsum() - thickness / 2)
    for missing in (bmi.get_grid_spacing, bmi.get_grid_origin, bmi.get_grid_z, bmi.get_grid_edge_nodes):
        with pytest.raises(NotImplementedError):
            missing(0, np.empty(2))


def test_curvilinear_grids_and_points_give_a_coordinate_per_node():
    curved = sediment(columns={"x": [[0, 1], [2, 3]], "y": [[4, 5], [6, 7]]}, layers=2)
    assert curved.get_grid_type(0) == "structured_quadrilateral"
    assert curved.get_grid_y(1, np.empty(8)).tolist() == [4, 5, 6, 7] * 2
    points = sediment(columns=[[3, 0], [1, 9], {"x": 2, "y": 4}], layers=np.int64(2))
    assert (points.get_grid_type(0), points.get_grid_node_count(1), points.get_grid_face_count(0)) == (
        "unstructured",
        6,
        0,
    )
    assert points.get_grid_x(0, np.empty(3)).tolist() == [3, 1, 2]


def test_water_cells_match_lone_columns_and_land_is_ignored():
    porosity = [[0.6, None, 0.7], [None, 0.8, 0.75]]
    grid = sediment(columns={"mask": MASK}, parameters={"porosity_deep": porosity})
    assert grid.model.batch.column_count == 4
    grid.set_value(water("oxygen"), np.array([[10, np.nan, 20], [-9e36, 30, 40]]))
    grid.update_until(DAY)
    lone = sediment(parameters={"porosity_deep": 0.8})
    put(lone, water("oxygen"), 30)
    lone.update_until(DAY)
    assert_identical(outputs(grid), outputs(lone), [4])
    assert not any(values[:, [1, 3]].any() for values in outputs(grid).values())


def test_a_dry_cell_exchanges_nothing_until_it_is_wet_again():
    bmi, paused = sediment(columns=2), sediment()
    ledger = Ledger(bmi)
    put(bmi, THICKNESS, [0, 1])
    put(bmi, water("oxygen"), [np.nan, 50])
    bmi.update_until(DAY)
    ledger.book()
    assert not any(
        values[:, 0].any() for name, values in outputs(bmi).items() if name.endswith(("_flux", "_rate"))
    )
    assert get(bmi, flux("oxygen"))[1] < 0
    for each in (bmi, paused):
        put(each, THICKNESS, 1)
        put(each, water("oxygen"), 50)
        each.update_until(each.get_current_time() + DAY)
    assert_identical(outputs(bmi), outputs(paused), [0])
    ledger.book()
    assert max(ledger.errors().values()) < 1e-10
