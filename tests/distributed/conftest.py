import logging

import pytest
from distributed import LocalCluster


@pytest.fixture(scope="module")
def cluster():
    """Stands for a user's own scheduler, with two worker processes."""
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        env={"NUMBA_NUM_THREADS": "1"},
    ) as started:
        yield started


@pytest.fixture
def address(cluster, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # after the workers have started, so their folder is another
    return cluster.scheduler_address
