"""Join the records of several files in time."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bmi_sediment.errors import InputError
from bmi_sediment.io.netcdf.times import Times
from bmi_sediment.io.paths import File
from bmi_sediment.series.fields import DAY, TIME_SLACK


@dataclass(frozen=True)
class Timeline:
    """Each entry is a record of one of the files. Where files share a time, it is the later file's."""

    starts: np.ndarray  # s
    ends: np.ndarray | None  # s; only for means
    files: np.ndarray
    records: np.ndarray
    repeats: dict[int, tuple[int, int]]  # for an entry, the earlier file and record with the same time


def joined(paths: Sequence[File], times: Sequence[Times]) -> Timeline:
    """The files are in the order of their first times."""
    for path, each in zip(paths, times, strict=True):
        if (each.ends is None) != (times[0].ends is None):
            raise InputError(f"of {paths[0]} and {path}, only one holds means with time bounds")
    entries: list[_Entry] = []
    repeats = {}
    for file, (path, each) in enumerate(zip(paths, times, strict=True)):
        own = _entries(path, file, each)
        shared = bisect_right(entries, own[0].start - TIME_SLACK, key=lambda entry: entry.start)
        if shared and entries[shared - 1].end > own[0].start + TIME_SLACK:
            shared -= 1
        for position, later in zip(range(shared, len(entries)), own, strict=False):
            earlier = entries[position]
            if max(abs(earlier.start - later.start), abs(earlier.end - later.end)) > TIME_SLACK:
                raise InputError(
                    f"{paths[earlier.file]} and {path} overlap {later.start / DAY:g} d into the run, but "
                    "not at the same times; leave one of them out of 'file'"
                )
            repeats[position] = (earlier.file, earlier.record)
        entries[shared : shared + len(own)] = own
    starts, ends, files, records = map(np.array, zip(*entries, strict=True))
    return Timeline(starts, None if times[0].ends is None else ends, files, records, repeats)


class _Entry(NamedTuple):
    start: float
    end: float
    file: int
    record: int


def _entries(path: File, file: int, times: Times) -> list[_Entry]:
    ends = times.starts if times.ends is None else times.ends
    entries = [
        _Entry(start, end, file, record)
        for record, (start, end) in enumerate(zip(times.starts.tolist(), ends.tolist(), strict=True))
        # Our own output begins with a mean over no time.
        if (times.ends is None or end > start) and record != times.replaced
    ]
    for before, entry in pairwise(entries):
        if entry.start <= before.start:
            fault = "repeats" if entry.start == before.start else "is earlier than"
            raise InputError(f"{path}, record {entry.record}: the time {fault} the one before it")
    return entries
