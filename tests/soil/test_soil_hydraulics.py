import numpy as np
import pytest
from scipy.integrate import quad
from soil_cases import SOILS, conductivity, layer, water_content

from bmi_sediment.errors import InputError
from bmi_sediment.soil.column import build_column
from bmi_sediment.soil.hydraulics import darcy_flux, evaluate, wetness_at_head


def evaluator(soil):
    column = build_column([soil], 1)
    return column, lambda wetness: evaluate(column.soils, column.tables, 0, 0, wetness)


@pytest.mark.parametrize("name", SOILS)
def test_tables_follow_van_genuchten_and_mualem(name):
    soil = layer(name)._replace(connectivity=-0.7)
    _, at = evaluator(soil)
    for head in [0.3, 0.0, *-np.geomspace(1e-25, 300, 80)]:
        water, _, point = at(wetness_at_head(head, soil.alpha, soil.n))
        assert point[0] == pytest.approx(head, rel=1e-12, abs=0)
        assert water == pytest.approx(water_content(soil, head), abs=1e-8)
        assert point[1] == pytest.approx(conductivity(soil, head), rel=1e-5, abs=0)


@pytest.mark.parametrize("name", SOILS)
def test_potential_is_the_integral_of_conductivity(name):
    soil = layer(name)
    _, at = evaluator(soil)
    dry, wet = (at(wetness_at_head(head, soil.alpha, soil.n))[2][2] for head in (-2.0, -0.01))
    expected = quad(lambda head: conductivity(soil, head), -2.0, -0.01, epsabs=0)[0]
    assert wet - dry == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("name", SOILS)
def test_flux_is_monotone_and_its_slopes_match_finite_differences(name):
    soil = layer(name)
    column, at = evaluator(soil)

    def flux(upper, lower):
        return darcy_flux(column.soils, column.tables, 0, at(upper)[2], at(lower)[2], 0.02)

    levels = [wetness_at_head(h, soil.alpha, soil.n) for h in (-3.0, -0.2, -0.19, -0.012, -0.001, 0.005, 0.1)]
    for upper in levels:
        for lower in set(levels) - {upper}:
            value, by_upper, by_lower = flux(upper, lower)
            close = {"rel": 1e-3, "abs": 1e-7 * abs(value)}
            assert by_upper > 0 > by_lower
            for slope, a, b in ((by_upper, 1e-6, 0.0), (by_lower, 0.0, 1e-6)):
                difference = flux(upper + a, lower + b)[0] - flux(upper - a, lower - b)[0]
                assert slope == pytest.approx(difference / 2e-6, **close)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"n": 1.0}, "n must be greater than 1"),
        ({"alpha": -3.0}, "alpha must be positive"),
        ({"ks": 0.0}, "conductivity must be positive"),
        ({"ks": float("nan")}, "ks must be a finite number"),
        ({"theta_r": 0.5}, "greater than theta_r"),
        ({"theta_r": -0.1}, "must not be negative"),
        ({"theta_s": 43.0}, "at most 1"),
        ({"connectivity": -4.0}, "conduct better as it dries"),
        ({"bottom": 0.4}, "deeper than its top"),
    ],
)
def test_impossible_soil_is_refused_by_layer(change, cause):
    with pytest.raises(InputError, match=rf"layer 2 \(sand\).*{cause}"):
        build_column([layer("loam", 0.4), layer("sand")._replace(**change)])


@pytest.mark.parametrize("cells", [3, 7, 60, 500])
def test_grid_has_the_cells_asked_for_and_a_face_on_every_layer_boundary(cells):
    column = build_column([layer("loam", 0.3), layer("clay", 0.301), layer("sand", 2.0)], cells)
    assert column.thickness.size == cells
    assert column.thickness.min() > 0
    assert {0.0, 0.3, 0.301, 2.0} <= set(column.faces)
    assert np.bincount(column.cell_layer, column.thickness) == pytest.approx([0.3, 0.001, 1.699])


def test_grid_is_refined_at_the_surface():
    thickness = build_column([layer("loam")]).thickness
    assert thickness[0] < thickness[-1] / 20
    assert np.all((thickness[1:] > thickness[:-1]) & (thickness[1:] < 1.25 * thickness[:-1]))


def test_too_few_cells_or_no_layers_are_refused():
    with pytest.raises(InputError, match="2 layers"):
        build_column([layer("loam", 0.4), layer("sand")], 1)
    with pytest.raises(InputError, match="at least one layer"):
        build_column([])
