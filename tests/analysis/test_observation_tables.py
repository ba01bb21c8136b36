import numpy as np
import pandas as pd
import pytest

from bmi_sediment import InputError
from bmi_sediment.analysis.observations import read_observations
from bmi_sediment.analysis.study import Settings, open_base

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def model():
    return open_base({"time": {"start": "2024-07-01"}})


@pytest.fixture
def read(tmp_path, model):
    def read(text, model=model, **keys):
        (tmp_path / "core.csv").write_text(text, encoding="utf-8")
        return read_observations({"file": tmp_path / "core.csv", **keys}, model)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "variable,depth (cm),value,unit\nnitrate,1,10,uM\nNO3,2,0.28014,mg N/L\nnitrate,3,,uM\n",
        "depth_mm,NO3_uM\n10,10\n20,20\n30,NA\n",
        "Core 4\nDepth [m];Nitrate [uM]\n0,01;10\n0,02;20\n",
    ],
)
def test_long_and_wide_tables_read_the_same(read, text):
    table = read(text).table
    assert set(zip(table["variable"], table["unit"], table["time"], strict=True)) == {("nitrate", "uM", 0)}
    np.testing.assert_allclose(table[["depth", "observed"]], [[0.01, 10], [0.02, 20]])


def test_dry_weights_dates_and_errors_are_converted(read):
    text = "date,variable,depth (cm),value,sd,unit\n"
    text += "2024-07-02,POC,1,1,0.1,mol/L\n2024-07-03,POC,1,1.2011,0.12011,wt%\n"
    np.testing.assert_allclose(
        read(text).table[["time", "observed", "sd"]], [[86400, 1, 0.1], [172800, 2.04, 0.204]]
    )


def test_each_variable_counts_the_same_whatever_its_size_and_number(read):
    data = read("depth (cm),oxygen (uM),sulfate (mM)\n1,200,28\n2,100,\n3,50,\n")
    observed = data.table["observed"].to_numpy()
    for wrong in ([1.1, 1.1, 1.1, 1], [1, 1, 1, 1.1]):
        assert data.rms(observed * wrong) == pytest.approx(0.1 / np.sqrt(2))


def test_what_is_left_out_is_said(read):
    with pytest.warns(UserWarning) as caught:
        data = read("depth (cm),oxygen (uM),oxygen_sd,amonium (uM)\n-1,200,5,1\n2,100,4,1\n")
    assert [
        "did you mean 'ammonium'" in str(caught[0].message),
        "1 values above" in str(caught[1].message),
    ] == [True, True]
    assert list(data.scales) == [4]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("depth (cm),oxygen\n1,2\n", "line 2: oxygen has no unit"),
        ("depth,oxygen (uM)\n1,2\n", "the depth has no unit"),
        ("depth (cm),oxygen (cm)\n1,2\n", "line 2: oxygen: cannot convert"),
        ("depth (cm),oxygen (uM)\n1,2\n,3\n", "line 3: oxygen is a profile"),
        ("depth (cm),oxygen (uM)\n1,2\n40,3\n", "line 3: oxygen lies below"),
        ("depth (cm),oxygen (uM)\n-1,2\n-2,3\n", "count downwards"),
        ("time (d),oxygen_flux (mmol/m2/d)\n400,2\n", "after the end"),
        ("depth (cm),oxygen (uM),column\n1,2,1\n", "line 2: 1 is not a column"),
        ("depth (cm),oxygen (uM),oxygen_sd\n1,2,0\n", "sd that is not above 0"),
        ("depth (cm),oxygen (uM),sulfide (uM)\n1,2,0\n", "every value of sulfide is 0"),
        ("depth (cm),oxygen (uM)\n2-1,2\n", "line 2: the slice '2-1'"),
        ("variable,depth (cm),value,sd (%),unit\nO2,1,2,5,uM\n", "its sd in '%'"),
        ("0.5,40\n1.5,80\n", "no row of column names.*'rename'"),
        ("depth (cm),silt (uM)\n1,2\n", "no column is named after an output"),
        ("variable,value,unit\noxigen_flux,2,mmol/m2/d\n", "line 2: .*did you mean 'oxygen_flux'"),
    ],
)
def test_a_bad_table_is_explained(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        "depth (cm),NH4 (uM)\n0-1,40\n1-2,80\n",
        "Depth [cm];NH4-N (mg/L)\n0,0 – 1,0;0,56028\n1 to 2;1,12056\n",
        "core depth,NH4 (uM)\n0-1 cm,40\n1-2cm,80\n",
        "variable,depth,value,unit\n,cm,,\nNH4,0.5,40,uM\nNH4,1.5,80,uM\n",
        "top_cm,bottom_cm,NH4_uM\n0,1,40\n1,2,80\n",
        "Depth top [m]\tDepth bot [m]\t[NH4]+ [µmol/l] (Photometry)\n0\t0.01\t40\n0.01\t0.02\t80\n",
        "深度 (cm),アンモニア態窒素 (mg/L)\n0〜1,0.56028\n1〜2,1.12056\n",
        "variable,depth (mm),value,unit\nAmmonium as NH4,0-10,0.72156,mg/L\nNH4,15,1.44312,mg NH4/L\n",
    ],
)
def test_slices_and_headings(read, text):
    table = read(text).table
    assert table["variable"].tolist() == ["ammonium"] * 2
    unit = table["unit"][0]
    micromolar = 1000 / 18.039 if "NH4" in unit else 1000 / 14.007 if "mg" in unit else 1
    np.testing.assert_allclose(table[["depth", "observed"]] * [1, micromolar], [[0.005, 40], [0.015, 80]])


def test_an_archive_table(read):
    text = "/* DATA DESCRIPTION:\nCitation:\tMade-up core\n*/\n"
    text += "Event\tDepth sed [m]\t[NH4]+ [µmol/l]\t[SO4]2- [mmol/l]\tTOC [%]\n"
    with pytest.warns(UserWarning, match="left out a column.*'Event'"):
        table = read(text + "X1\t0.005\t40\t27\t2.1\nX1\t0.025\t120\t26\t2.0\n").table
    assert table[table["depth"] == 0.005][["variable", "observed", "unit"]].values.tolist() == [
        ["ammonium", 40, "μmol/l"],
        ["sulfate", 27, "mmol/l"],
        ["organic_carbon", 2.1, "wt%"],
    ]


def test_per_cent_of_a_solid_is_by_dry_weight(read):
    table = read("depth (cm),POC (%)\n0.5,2.1\n1.5,2.0\n").table
    assert table.loc[0, ["depth", "observed", "unit"]].tolist() == [0.005, 2.1, "wt%"]


def test_equivalents_count_the_charge_that_the_network_gives(read):
    rows = "SO4,1,28,mM\nSO4,2,56,meq/L\nTA,1,2,mM\nTA,2,2,meq/L\nTA,3,100.086,mg/L as CaCO3\n"
    np.testing.assert_allclose(
        read("variable,depth (cm),value,unit\n" + rows).table["observed"], [28, 28, 2, 2, 2]
    )


def test_a_sampling_date_needs_no_start_at_a_steady_state(read):
    text = "date,depth (cm),NH4 (uM)\n2019-08-12,0.5,40\n2019-08-12,1.5,80\n"
    with pytest.warns(UserWarning, match="dates are not used"):
        table = read(text, open_base({})).table
    assert table.loc[0, ["time", "depth", "observed"]].tolist() == [0, 0.005, 40]
    seasons = {"bottom_water": {"temperature": {"mean": 10, "amplitude": 5, "period": "365 d"}}}
    with pytest.raises(InputError, match=r"time: \{start"):
        read(text, open_base(seasons))


def test_values_below_detection(read):
    with pytest.warns(UserWarning, match="half of its limit|read as missing") as caught:
        table = read("depth (cm),NO3 (uM)\n0.25,4\n0.75,1\n1.5,<0.05\n3,n.d.\n").table
    assert (table["observed"].tolist(), len(caught)) == ([4, 1, 0.025], 2)


def test_codes_are_told_from_the_values_of_their_own_variable(read):
    rows = "O2,1,20,uM\nO2,2,-9,uM\nO2_flux,,-9,mmol/m2/d\nO2_flux,,-12,mmol/m2/d\n"
    with pytest.warns(UserWarning, match="line 3.*code for a missing|line 4.*is read as a value"):
        assert read("variable,depth (cm),value,unit\n" + rows).table["observed"].tolist() == [20, -9, -12]


CORES = "station,variable,depth (cm),value,stdev,unit\nA,NH4,0.5,40,4,uM\nB,NH4,0.5,400,40,uM\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (CORES, ["'station'", "'stdev'"]),
        ("year,depth (cm),,O2 (uM),NO3_sd\n2019,1,7,2,3\n", ["'year'", "number 3", "'NO3_sd'"]),
    ],
)
def test_no_column_is_dropped_silently(read, text, names):
    with pytest.warns(UserWarning, match="left out a column") as caught:
        read(text)
    assert all(name in str(each.message) for name, each in zip(names, caught, strict=True))


def test_a_config_chooses_rows_and_maps_headings(tmp_path, model):
    (tmp_path / "cores.csv").write_text(CORES)
    keys = {"file": "cores.csv", "where": {"station": "B"}, "rename": {"stdev": "sd"}}
    table = read_observations(Settings(observations=[keys]).observation_files(tmp_path), model).table
    assert table[["observed", "sd"]].values.tolist() == [[400, 40]]


def test_the_index_of_a_data_frame_is_read(model):
    frame = pd.DataFrame({"O2_flux (mmol/m2/d)": [-5.0]}, pd.DatetimeIndex(["2024-07-03"], name="date"))
    assert read_observations(frame, model).table["time"].tolist() == [2 * 86400]


def test_samples_from_a_shallow_pond_are_not_silently_its_pore_water():
    pond = open_base({"model": "mud", "layers": 12, "box": {"height": "0.3 m"}})
    samples = pd.DataFrame({"time (d)": [1, 2], "depth (m)": 0.25, "O2 (mg/L)": [7.5, 7.0]})

    def variable(**keys):
        return read_observations({"data": samples, **keys}, pond).table["variable"][0]

    with pytest.warns(UserWarning, match=r"0\.25 m is taken to lie in the bed.*'rename: \{depth: null\}'"):
        assert variable() == "oxygen"
    assert variable(rename={"depth": None}) == "bottom_oxygen"
    assert variable(rename={"depth": "sediment depth"}) == "oxygen"
