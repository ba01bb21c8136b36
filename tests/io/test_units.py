import cf_units
import numpy as np
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.units import Substance, convert, quantity, udunits

NITRATE = Substance({"N": 1, "O": 3}, "N")
OXYGEN = Substance({"O": 2}, "O2")
PYRITE = Substance({"Fe": 1, "S": 2}, "Fe", 2500.0)
CARBON = Substance({"C": 1, "H": 2, "O": 1}, "C", 2500.0)
YEAR = 31_557_600


@pytest.mark.parametrize(
    ("units", "target", "substance", "expected"),
    [
        ("uM|µM|μmol/L|umol l-1|UMOL/L|mmol/m³|mmol m⁻³|mmol.m^-3|mmol N/m**3", "mmol m-3", None, 1),
        ("mM|meq/L|mol/m3", "mmol m-3", None, 1000),
        ("mg/L|mgN/L|mg N/L|mg-N/L|mg NO3-N/L|MG/L|Mg/L|g m-3|ｍｇ／Ｌ", "uM", NITRATE, 71.39),
        ("mg NO3/L|mgNO3-/L", "uM", NITRATE, 16.128),
        ("mg/L|mg O2/L|mgO₂/l", "uM", OXYGEN, 31.252),
        ("mL/L|ml O2/l", "uM", OXYGEN, 44.66),
        ("mmol O_2/m^3|millimole_oxygen meter-3", "uM", OXYGEN, 1),
        ("mg/g-dry|mgC/g dw|mg/gDW|g/kg|mg (g dry weight)-1", "mmol m-3", CARBON, 2.5e6 / 12.011),
        ("wt%|% dw|wt% C", "mg/g-dry", CARBON, 10),
        ("umol/g", "mmol m-3", PYRITE, 2500),
        ("umol S/g", "mmol m-3", PYRITE, 1250),
        ("mmol m-3", "umol/g", PYRITE, 1 / 2500),
        ("uM Fe2+", "uM", PYRITE, 1),
        ("mmol C m-2 d-1|mmol/m2/d|mmol/(m2 d)|mmol per m2 per day", "mmol m-2 s-1", CARBON, 1 / 86400),
        ("gC/m2/yr|g m-2 a-1", "mmol m-2 s-1", CARBON, 1000 / 12.011 / YEAR),
        ("kg N/ha", "mmol m-2", NITRATE, 7.139),
        ("mM-1 yr-1|1/mM/yr|(mmol/L)-1 yr-1", "m3 mmol-1 s-1", None, 1e-3 / YEAR),
        ("(mg/L)-1 d-1", "uM-1 d-1", OXYGEN, 1 / 31.252),
        ("1/h|/h|h-1|per hour", "1/d", None, 24),
        ("mL/g|cm3/g|L/kg", "m3 kg-1", NITRATE, 1e-3),
        ("PSU|psu|‰|g/kg|1|0.001", "1e-3", None, 1),
        ("degC|°C|℃|ºC|deg C|degrees_C|Celsius", "K", None, 274.15),
        ("degC-1|/°C", "K-1", None, 1),
        ("%", "1", None, 0.01),
        ("mol N/mol C|mol N (mol C)-1", "1", None, 1),
    ],
)
def test_one_of_each_unit(units, target, substance, expected):
    for unit in units.split("|"):
        assert convert(1.0, unit, target, substance) == pytest.approx(expected, rel=1e-4, abs=0), unit


def test_exact_conversions():
    assert convert(1.0, "yr", "d") == 365.25
    assert convert(7.0, "uM", "mmol m-3") == 7.0
    assert convert(1.0, "cm2/yr", "m2 s-1") == pytest.approx(1e-4 / YEAR, rel=1e-14, abs=0)
    assert convert(212.0, "°F", "degC") == pytest.approx(100)


def test_grain_density_per_cell():
    solid = Substance({"Fe": 1}, "Fe", np.array([2000.0, 2500.0]))
    assert convert(2.0, "umol/g", "mmol m-3", solid) == pytest.approx([4000, 5000])


@pytest.mark.parametrize(
    ("unit", "target", "substance", "message"),
    [
        ("d", "1/s", None, "different things"),
        ("um", "mmol m-3", OXYGEN, "different things"),
        ("mg/L", "uM", Substance({"N": 1}, ""), "different things"),
        ("mg P/L", "uM", NITRATE, "P is not a measure"),
        ("mg NH4/L", "uM", NITRATE, "NH4 is not a measure"),
        ("mg O2/L", "uM", NITRATE, "O2 is not a measure"),
        ("umol/kg", "uM", OXYGEN, "density"),
        ("mm/month", "m/s", None, "no fixed length"),
        ("blorp/L", "uM", None, "unknown unit 'blorp'"),
        ("mg/(L", "uM", None, "cannot read"),
    ],
)
def test_wrong_units(unit, target, substance, message):
    with pytest.raises(InputError, match=message):
        convert(1.0, unit, target, substance)


def test_quantity():
    assert quantity("288.15 K", "degC", "t") == pytest.approx(15)
    assert quantity("1e-3m", "mm", "t") == 1
    assert quantity("2 1/d", "1/d", "t") == 2
    assert [quantity(15, "degC", "t"), quantity(35, "1e-3", "t"), quantity(0, "uM", "t")] == [15, 35, 0]
    with pytest.raises(InputError, match=r"oxygen: 200 needs a unit.*'200 mmol m-3'"):
        quantity(200, "mmol m-3", "oxygen")


@pytest.mark.parametrize(
    "spec", [float("nan"), "inf m", "1e999 m", True, None, "1,5 m", "1 000 m", [1], "3 s"]
)
def test_bad_quantity_is_named(spec):
    with pytest.raises(InputError, match=r"^depth: "):
        quantity(spec, "m", "depth")


@pytest.mark.parametrize(
    ("unit", "strict"),
    [
        ("uM", "mmol m-3"),
        ("mmol C/m2/d", "mmol m-2 d-1"),
        ("PSU", "1e-3"),
        ("°C", "degC"),
        ("yr", "365.25 d"),
    ],
)
def test_udunits_reads_the_strict_spelling_as_meant(unit, strict):
    assert cf_units.Unit(udunits(unit)).convert(1.0, strict) == pytest.approx(1, rel=1e-12)
