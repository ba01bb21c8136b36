"""A lake's shape, and the water in reach of its beds, against geometry worked by hand."""

import numpy as np
import pytest
from small_lakes import declared_lake

from bmi_sediment import InputError
from bmi_sediment.water import physics
from bmi_sediment.water.basin import Basin
from bmi_sediment.water.lake_outputs import HYPOXIC, _hypoxic_shares
from bmi_sediment.water.reach import reach_of

LEVELS = np.linspace(0, 1, 1001)


def cone(layers=10, beds=4):
    return Basin.sloping(np.array([30.0]), LEVELS, (1 - LEVELS) ** 2, layers, beds)


def test_a_cone_has_a_third_of_its_cylinder_and_its_beds_cover_it_once():
    basin, tops = cone(), np.linspace(1, 0, 11)
    np.testing.assert_allclose(basin.volumes[:, 0], -10 * np.diff(tops**3), rtol=1e-4)
    np.testing.assert_allclose(basin.contact.sum(axis=0), -np.diff(tops**2), atol=1e-12)
    assert basin.bed_areas @ basin.bed_depths[:, 0] == pytest.approx(10, rel=1e-4)


def test_focusing_keeps_the_mass_and_gives_the_deepest_bed_the_logarithm_of_its_share():
    basin = cone(beds=6)
    moved, deepest = basin.focusing(), basin.bed_areas[-1]
    np.testing.assert_allclose(basin.bed_areas @ moved, 0, atol=1e-15)
    assert moved[-1].sum() == pytest.approx(-np.log(deepest))  # the integral of da / a


def test_a_bed_reaches_the_whole_of_a_mixed_lake_and_only_its_layer_in_a_still_one():
    sloping, flat = cone(), Basin.flat(np.array([30.0]), 10)
    mixed = reach_of(sloping.contact, sloping, np.full((9, 1), 1e3), 86400.0)
    np.testing.assert_allclose(mixed.thickness, 10, rtol=1e-3)
    assert reach_of(flat.contact, flat, np.zeros((9, 1)), 86400.0).thickness.item() == pytest.approx(3)


def test_beds_that_take_all_in_their_reach_leave_no_layer_negative():
    basin, random = cone(), np.random.default_rng(1)
    reach = reach_of(basin.contact, basin, 10 ** random.uniform(-8, -2, (9, 1)), 86400.0)
    values = random.uniform(0, 1, (1, 10, 1)) ** 8
    taken, before = reach.seen(values) * reach.thickness, (values * basin.volumes).sum()
    assert reach.add(values, -taken, np.zeros(1)) == -1
    assert before - (values * basin.volumes).sum() == pytest.approx(
        basin.bed_areas @ taken[0, :, 0], rel=1e-12
    )


def test_a_mode_of_a_cone_decays_as_in_a_sphere():
    """With area growing as the square of the height, sin(kr) / r is a mode if tan(kR) = kR."""
    basin, wave = cone(layers=150), 4.493409 / 30
    mode = np.sinc(wave * (30 - basin.centres) / np.pi)[None]
    state = 1 + mode
    for _ in range(1000):
        mixing, still = np.full((149, 1), 1e-3), np.zeros(state.shape)
        physics.transport(state, mixing, still, basin.areas, basin.fill, basin.thickness, 40.0)
    np.testing.assert_allclose(state, 1 + mode * np.exp(-1e-3 * wave**2 * 4e4), atol=5e-4)


def test_water_is_densest_at_four_degrees_and_as_dense_as_the_tables_say():
    buoyancy = physics.buoyancy(np.array([0.0, 4, 20, 20]), np.array([0.0, 0, 0, 35]))
    np.testing.assert_allclose(
        999.975 * (1 - buoyancy / 9.81), [999.843, 999.975, 998.207, 1024.76], atol=0.15
    )
    assert buoyancy[0] > buoyancy[1] < buoyancy[2]


def test_the_hypoxic_share_of_a_layer_follows_a_straight_profile():
    oxygen = HYPOXIC + 10 * (2.2 - np.arange(0.5, 4))[:, None]  # crosses 0.2 into the third layer
    np.testing.assert_allclose(_hypoxic_shares(oxygen)[:, 0], [0, 0, 0.8, 1])


def test_a_table_in_other_units_and_order_gives_the_same_lake_as_lists(tmp_path):
    (tmp_path / "shape.csv").write_text("AREA (HA);Depth (cm)\n0;1200\n0;1000\n50;400\n200;0\n")
    lists = {"depths": ["0 m", "4 m", "10 m"], "areas": ["2 km2", "0.5 km2", 0]}
    for shape in ({"file": str(tmp_path / "shape.csv")}, lists):
        lake = declared_lake(water={"bathymetry": shape})
        assert (lake.area[0], lake.basin.depth[0]) == pytest.approx((2e6, 10))
        assert lake.basin.volumes.sum() == pytest.approx((4 * 1.25 + 6 * 0.25) / 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth (m),area (m2)\n0,10\n1,20\n", "the area grows below 0 m"),
        ("depth (m),area (m2)\n1,10\n2,5\n", "at the surface"),
        ("depth (m),area (m2)\n0,10\n1,\n2,0\n", "line 3: no value"),
        ("depth (m),area\n0,10\n1,5\n", "such as 'area \\(m2\\)'"),
        ("elevation (m),area (m2)\n250,10\n249,5\n", "such as 'depth \\(m\\)'"),
    ],
)
def test_a_faulty_table_is_refused(text, message, tmp_path):
    (tmp_path / "shape.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        declared_lake(water={"bathymetry": {"file": str(tmp_path / "shape.csv")}})
