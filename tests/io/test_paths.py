"""Paths in configs, and files that appear whole."""

from pathlib import Path

import pytest

from bmi_sediment import InputError, open_coupled, run
from bmi_sediment.io.atomic import whole_file
from bmi_sediment.io.paths import config_path

BAY = {"model": "instant", "time": {"duration": "2 h"}}


def test_a_path_may_have_backslashes_or_a_tilde(tmp_path):
    assert config_path("in\\o2.csv", tmp_path) == tmp_path / "in" / "o2.csv"
    assert config_path("~/o2.csv", tmp_path) == Path.home() / "o2.csv"
    assert config_path("~old o2.csv", tmp_path) == tmp_path / "~old o2.csv"


@pytest.mark.parametrize("part", ["sediment", "water"])
def test_the_output_never_replaces_the_initial_state(part, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (state := Path("in/state.nc")).parent.mkdir()
    getattr(open_coupled(BAY | {"water_column": {}}), part).save_state(state)
    saved, initial = state.read_bytes(), {"initial": "in\\state.nc"}
    config = BAY | ({"water_column": initial} if part == "water" else {"water_column": {}, **initial})
    with pytest.raises(InputError, match="is an input of this run"):
        run(config, state, overwrite=True)
    assert state.read_bytes() == saved


def test_two_writers_do_not_mix_and_a_failure_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "table.csv"
    with whole_file(path) as first, whole_file(path) as second:
        first.write(b"first")
        second.write(b"the second")
    assert path.read_bytes() == b"first"
    with pytest.raises(OSError, match=r"cannot write .*table\.csv: full"), whole_file(path) as file:
        file.write(b"half")
        raise OSError("full")
    assert path.read_bytes() == b"first" and list(tmp_path.iterdir()) == [path]
