"""Solve ensembles in chunks of members: here or on workers, and only those that a journal lacks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from bmi_sediment.analysis.ensemble import Outcome, Run, progress_log
from bmi_sediment.analysis.journal import Journal
from bmi_sediment.running.cluster import Cluster


def solve_each(runs: Sequence[Run], cluster: Cluster | None, journal: Journal | None) -> Iterator[Outcome]:
    """In order. Workers take the chunks of later runs while those of earlier ones are still under way."""
    workers = math.ceil(cluster.workers / len(runs)) if cluster else 1  # for each run
    plans = []
    for run in runs:
        outcome = Outcome(np.empty((len(run.members), len(run.probes))), {}, [])
        waiting = journal.recall(run, outcome) if journal else np.arange(len(run.members))
        count = workers * math.ceil(waiting.size * run.cells.size / (workers * run.most_columns))
        plans.append((run, outcome, np.array_split(waiting, min(count, waiting.size)) if count else []))
    tasks = (run.of_members(rows).solve_all for run, _, chunks in plans for rows in chunks)
    parts = cluster.results(tasks) if cluster else (task() for task in tasks)
    for run, outcome, chunks in plans:
        for number, rows in enumerate(chunks, 1):
            part = next(parts)
            outcome.join(rows, part)
            if journal:
                journal.keep(run.of_members(rows), part)
            if len(chunks) > 1:
                progress_log.debug(f"{number} of {len(chunks)} groups of members done")
        yield outcome
