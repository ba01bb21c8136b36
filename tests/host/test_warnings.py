"""The filters of warnings belong to the host, whose threads all share them."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
import pytest
from support import sediment

from bmi_sediment import ImplausibleValueWarning, InputError, __version__
from bmi_sediment.analysis.ensemble import Members, run_ensemble
from bmi_sediment.bmi.reading import read_case
from bmi_sediment.errors import collected_warnings, doubt, warn
from bmi_sediment.network.laws import Term, parse_law
from bmi_sediment.running.cluster import _on_worker
from bmi_sediment.solver.expression import ONE


def test_components_in_threads_leave_the_filters_alone(monkeypatch):
    sediment()  # Numba swaps the filters while it compiles
    monkeypatch.delattr(warnings, "catch_warnings")
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: sediment(), range(8)))
    monkeypatch.undo()
    assert warnings.filters == before
    with pytest.warns(ImplausibleValueWarning, match="temperature") as caught:
        sediment(bottom_water={"temperature": "50 degC"})
    assert caught[0].filename.endswith("support.py")


def test_collecting_takes_only_this_threads_warnings_of_one_kind():
    with pytest.warns(UserWarning) as shown, collected_warnings(ImplausibleValueWarning) as collected:
        doubt("here")
        warn("another kind")
        other = threading.Thread(target=doubt, args=["another thread"])
        other.start()
        other.join()
    assert [str(each) for each in collected] == ["here"]
    assert [str(each.message) for each in shown] == ["another kind", "another thread"]


@pytest.mark.parametrize("law", ["1if x else 2", "1.e3or x", "0x1for x", "x + 1in x", r"unit('\d')"])
def test_pythons_parser_gives_no_warning_about_a_law(law, recwarn):
    with pytest.raises(InputError, match="cannot read"):
        parse_law(law, lambda _: Term(ONE))
    assert not recwarn.list


def test_a_name_may_end_like_a_keyword():
    assert parse_law("no3in * k_1or * co2_in * 2", lambda _: Term(ONE)).value.value == 2


def test_far_out_members_give_no_warning_on_a_worker():
    members = Members(["bottom_water.temperature"], ["degC"], np.array([[50.0]]))
    probe = {"variable": "oxygen_flux", "unit": "mmol m-2 d-1", "column": 0, "time": 0.0, "depth": np.nan}
    task = partial(run_ensemble, read_case({}), members, pd.DataFrame([probe]))
    outcome, warned = _on_worker(task, __version__)
    assert outcome.values[0, 0] < 0 and not warned
