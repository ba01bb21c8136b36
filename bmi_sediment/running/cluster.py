"""Run pure functions on Dask distributed, with their errors and warnings as if they ran here."""

import gc
import logging
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

from bmi_sediment.errors import InputError, SolverError, collected_warnings, kind_of_warning, warn
from bmi_sediment.version import __version__

Result = TypeVar("Result")
_LOOPBACK = "127.0.0.1"
_TASKS_PER_WORKER = 2  # sent ahead; more would only hold memory
_SETTINGS: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.worker.profile.enabled": False,
    # Its default makes every temporary array a system call, and stays in the environment of the caller.
    "distributed.nanny.pre-spawn-environ": {},
    # A task carries its state: what is scattered to a worker is lost with it.
    "distributed.admin.large-graph-warning-threshold": "1 TB",
}
_one_at_a_time = threading.Lock()  # a task has threads of its own


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client = client
        self._warned: set[str] = set()

    @property
    def workers(self) -> int:
        """How many there are now, and at least 1: a cluster may start them only once it has tasks."""
        return max(1, len(self._client.nthreads()))

    def results(self, tasks: Iterable[Callable[[], Result]]) -> Iterator[Result]:
        """In the order of the tasks. Dask repeats a task whose worker dies."""
        sent: deque[Any] = deque()
        most = _TASKS_PER_WORKER * self.workers
        for task in tasks:
            sent.append(self._client.submit(_on_worker, task, __version__, pure=False))
            if len(sent) >= most:
                yield self._result(sent.popleft())
        while sent:
            yield self._result(sent.popleft())

    def _result(self, future: Any) -> Any:
        from distributed import KilledWorker

        try:
            result, caught = future.result()
        except KilledWorker:
            raise OSError("one task ended several workers in turn; they may be out of memory") from None
        except CancelledError:
            raise OSError("the connection to the Dask scheduler was lost") from None
        for message, category in caught:
            if (kind := kind_of_warning(message)) not in self._warned:  # every task finds it anew
                self._warned.add(kind)
                warn(message, category)
        if isinstance(result, Exception):
            raise result
        return result


@contextmanager
def open_cluster(workers: int | None, scheduler: str | None) -> Iterator[Cluster | None]:
    """Processes on this machine, a scheduler that is already running, or None if neither is asked for."""
    if workers is None and scheduler is None:
        yield None
        return
    if workers is not None and scheduler is not None:
        raise InputError("give either --workers or --scheduler, not both")
    if workers is not None and (type(workers) is not int or workers < 1):
        raise InputError(f"workers: must be a whole number above 0, not {workers!r}")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise InputError(f"scheduler: must be an address such as tcp://node1:8786, not {scheduler!r}")
    try:
        import dask
        import distributed
    except ImportError:
        raise InputError("workers and schedulers need Dask: pip install 'bmi-sediment[dask]'") from None
    with ExitStack() as held:
        held.enter_context(dask.config.set(_SETTINGS))
        address = held.enter_context(_local_cluster(workers)) if workers else scheduler
        try:
            client = held.enter_context(distributed.Client(address, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        if workers:  # Ctrl-C reaches every process, and this one ends the others
            client.run(_ignore_interrupts)
        elif not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for one")
        yield Cluster(client)


def _local_cluster(workers: int) -> Any:
    from dask.system import CPU_COUNT
    from distributed import LocalCluster

    threads = os.environ.get("NUMBA_NUM_THREADS", str(max(1, CPU_COUNT // workers)))
    start = partial(
        LocalCluster,
        n_workers=workers,
        threads_per_worker=1,
        host=_LOOPBACK,
        dashboard_address=None,
        # Dask opens its HTTP port even with no pages to serve.
        scheduler_kwargs={"dashboard_address": f"{_LOOPBACK}:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        env={"NUMBA_NUM_THREADS": threads},
    )
    try:
        return start()
    except RuntimeError as error:
        raise OSError(
            "the workers did not start; they import the main script, so it must do its work under "
            "if __name__ == '__main__':"
        ) from error


def _ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _on_worker(task: Callable[[], Any], version: str) -> tuple[Any, list[tuple[str, type[Warning]]]]:
    """A fault of the user's comes back as a value, so that Dask does not log it as a crash."""
    if version != __version__:
        return InputError(f"a worker has bmi-sediment {__version__}, but this is {version}"), []
    with _one_at_a_time, collected_warnings() as caught:
        try:
            result = task()
        except (InputError, SolverError) as error:
            result = type(error)(str(error))
        gc.collect()  # a model refers to itself, and would outlast the task
    return result, [(str(each), type(each)) for each in caught]
