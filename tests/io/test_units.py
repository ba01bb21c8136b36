import cf_units
import numpy as np
import pytest

from bmi_sediment.errors import InputError
from bmi_sediment.io.units import Substance, convert, quantity, stated_basis, udunits, with_basis

NITRATE = Substance({"N": 1, "O": 3}, "N", charge=-1)
SULFATE = Substance({"S": 1, "O": 4}, "S", charge=-2)
SULFIDE = Substance({"H": 2, "S": 1}, "S")
PHOSPHATE = Substance({"H": 2, "P": 1, "O": 4}, "P", charge=-1)
ALKALINITY = Substance({"O": 1, "H": 1}, "", charge=-1)
DIC = Substance({"C": 1, "O": 2}, "C")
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
        ("mg NO3/L|mgNO3-/L|mg N03/L|mg/L as NO3|mg/L NO3|mg L-1 NO3-|g/m3 (as NO3)", "uM", NITRATE, 16.128),
        ("mg/l as N|MG/L AS N|mg/L N|mg/L NO3-N|mg N-NO3/L|mgNO3-N/L|mg nitrate-N/L", "uM", NITRATE, 71.39),
        ("mg/L as NO3-N|mg/L as nitrogen|mg as N/L|mg L-1-N|mg NO3_N L-1", "uM", NITRATE, 71.39),
        ("millimole_N03 meter-3|mmolN03/m3|mmol n03 m-3|uM as N|ueq/L|mMol N m-3", "uM", NITRATE, 1),
        ("mMol O m-3|mmol 02 m-3|millimole_02 meter-3|mmol02/m3|uM 02", "uM", OXYGEN, 1),
        ("mg O/L|mg 02/L|mg/L O2|mg/L as O2", "uM", OXYGEN, 31.252),
        ("mmol P04 m-3|umol PO43-/L|umol HPO4-2/L", "uM", PHOSPHATE, 1),
        ("mg P04/L|mg/L as PO4|mg PO₄³⁻/L", "uM", PHOSPHATE, 10.53),
        ("meq/L|mEq/l|meq SO4/L|mval/L|eq m-3|meq/L as S", "mM", SULFATE, 0.5),
        ("mg S04/L|mg SO42-/L|mg SO4-2/L|mg/L SO4", "uM", SULFATE, 10.41),
        ("umol S2-/L|uM S2-|umol HS-/L", "uM", SULFIDE, 1),
        ("meq/L|mM|meq/L as CaCO3|mol eq/m3|milliequivalents liter-1|mmol HCO3/L", "mM", ALKALINITY, 1),
        ("mg CaCO3/L|mg/L as CaCO3|mg/L CaC03|mg/l as caco3", "uM", ALKALINITY, 1000 / 50.043),
        ("mg CO32-/L", "uM", DIC, 1000 / 60.008),
        ("meq HCO3/L", "mM", DIC, 1),
        ("mM", "meq/L", SULFATE, 2),
        ("MMOL/M2 S|mmol S m-2 s-1|mmol SO4 s-1 m-2|mmol/m2/s S", "mmol m-2 s-1", SULFATE, 1),
        ("mg/L|mg O2/L|mgO₂/l", "uM", OXYGEN, 31.252),
        ("mL/L|ml O2/l", "uM", OXYGEN, 44.66),
        ("mmol O_2/m^3|millimole_oxygen meter-3", "uM", OXYGEN, 1),
        ("mg/g-dry|mgC/g dw|mg/gDW|g/kg|mg (g dry weight)-1", "mmol m-3", CARBON, 2.5e6 / 12.011),
        ("wt%|% dw|wt% C|wt% as C", "mg/g-dry", CARBON, 10),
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
        ("mmol N3/m3", "uM", NITRATE, "different things"),
        ("mmol 03/m3", "uM", NITRATE, "cannot read"),
        ("mg N/L as NO3", "uM", NITRATE, "cannot tell what counts NO3"),
        ("meq/L", "uM", PHOSPHATE, "no one charge"),
        ("meq/L", "uM", OXYGEN, "no one charge"),
        ("mg/L", "uM", ALKALINITY, "as CaCO3"),
        ("umol/kg", "uM", OXYGEN, "density"),
        ("mm/month", "m/s", None, "no fixed length"),
        ("blorp/L", "uM", None, "unknown unit 'blorp'"),
        ("mg/(L", "uM", None, "cannot read"),
    ],
)
def test_wrong_units(unit, target, substance, message):
    with pytest.raises(InputError, match=message):
        convert(1.0, unit, target, substance)


@pytest.mark.parametrize(
    ("names", "basis"),
    [
        ("Nitrate as N|NO3-N|NO3_N_mg_L|N-NO3|nitrate-n|NO3N|NO2+NO3-N|Nitrate nitrogen|[NH4]+-N", "N"),
        ("硝酸態窒素|ＮＨ４－Ｎ|Nitrate (N)", "N"),
        (
            "mass_concentration_of_nitrate_expressed_as_nitrogen_in_sea_water",
            "N",
        ),
        ("Nitrate as NO3|nitrate_as_N03|Nitrate (as nitrate)", "NO3"),
        ("PO4-P|リン酸態リン|Orthophosphate, as P", "P"),
        ("Alkalinity as CaCO3", "CaCO3"),
        ("NO3|nitrate|NO3 sd|NO3_S|gas N|NO3_conc|sea_water_alkalinity_expressed_as_mole_equivalent", ""),
    ],
)
def test_basis_in_a_name(names, basis):
    assert {name: stated_basis(name) for name in names.split("|")} == dict.fromkeys(names.split("|"), basis)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "unit", "substance", "micromolar"),
    [
        ("Nitrate as NO3", "mg/L", NITRATE, 16.128),
        ("NO3-N", "mg/L", NITRATE, 71.39),
        ("NO3", "mg N/L", NITRATE, 71.39),
        ("DIN", "mg/L", NITRATE, 71.39),
        ("O2", "mg/L", OXYGEN, 31.252),
        ("SO4-S", "meq/L", SULFATE, 500),
        ("Alkalinity as CaCO3", "mmol/L", ALKALINITY, 2000),
    ],
)
def test_a_stated_basis_is_followed(name, unit, substance, micromolar):
    unit = with_basis(unit, name, substance, "x")
    assert convert(1.0, unit, "uM", substance) == pytest.approx(micromolar, rel=1e-4)


@pytest.mark.parametrize("name", ["SO4", "[SO4]2-", "Sulphate", "硫酸イオン", "so4_bottom"])
def test_a_plain_mass_of_an_ion_warns(name):
    with pytest.warns(UserWarning, match="^x: 'mg/L' is read as the mass of S.* 3 times.*'mg/L as SO4'"):
        assert with_basis("mg/L", name, SULFATE, "x") == "mg/L"


def test_a_unit_that_contradicts_its_name_warns():
    with pytest.warns(UserWarning, match="the name counts N"):
        assert with_basis("mg NO3/L", "NO3-N", NITRATE, "x") == "mg NO3/L"


@pytest.mark.parametrize("form", ["{} m", "0.{} m", "1e{} m", "1 m{}", "1 {} m"])
def test_a_million_digits_are_refused_in_few_words(form):
    with pytest.raises(InputError, match=r"^depth: .{,80}$"):
        quantity(form.format("1" * 10**6), "m", "depth")


def test_a_huge_integer_is_refused():
    with pytest.raises(InputError, match="longer than the limit"):
        quantity(1 << 3_400_000, "1", "porosity")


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
