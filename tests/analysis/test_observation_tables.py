import numpy as np
import pytest

from bmi_sediment import InputError
from bmi_sediment.analysis.observations import read_observations
from bmi_sediment.analysis.study import open_base


@pytest.fixture(scope="module")
def model():
    return open_base({"time": {"start": "2024-07-01"}})


@pytest.fixture
def read(tmp_path, model):
    def read(text):
        (tmp_path / "core.csv").write_text(text, encoding="utf-8")
        return read_observations(tmp_path / "core.csv", model)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "variable,depth (cm),value,unit\nnitrate,1,10,uM\nNO3,2,0.28014,mg/L\nnitrate,3,,uM\n",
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
        ("depth (cm),silt (uM)\n1,2\n", "no column is named after an output"),
        ("variable,value,unit\noxigen_flux,2,mmol/m2/d\n", "line 2: .*did you mean 'oxygen_flux'"),
    ],
)
def test_a_bad_table_is_explained(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
