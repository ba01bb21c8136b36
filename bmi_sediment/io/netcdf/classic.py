"""Where the data of a classic NetCDF file lie. The library reads whatever is missing as zeros."""

import io
import math
import os
from pathlib import Path
from typing import BinaryIO

_SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def is_cut_short(path: Path) -> bool:
    """Whether a classic file ends before the data that its header lists. Other formats notice that."""
    with open(path, "rb") as file:
        signature = file.read(4)
        if signature not in _SIGNATURES:
            return False
        try:
            return _Header(file, signature[3]).end_of_data() > os.fstat(file.fileno()).st_size
        except EOFError:
            return True
        except LookupError:  # no such type or dimension, which the library reports
            return False


def start_of_records(image: bytes) -> int:
    """The offset (bytes) of the first record, in a classic file that has a record variable."""
    header = _Header(io.BytesIO(image), image[3])
    return min(begin for begin, _ in header.in_record)


def without_padding(image: bytes) -> bytes:
    """The library leaves whatever was in memory after the data of a file that it writes there."""
    return image[: _Header(io.BytesIO(image), image[3]).end_of_data()]


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    """Walks through the lists of dimensions, attributes and variables."""

    def __init__(self, file: BinaryIO, version: int) -> None:
        self._file, self._size = file, file.seek(0, os.SEEK_END)
        file.seek(len(_SIGNATURES[0]))
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8
        self.records = self._count()
        if self.records == 256**self._count_bytes - 1:  # a stream, which has as many as there are
            self.records = 0
        lengths = [self._dimension() for _ in self._entries()]
        self._skip_attributes()
        self.fixed: list[tuple[int, int]] = []  # the offset and the size of each variable, in bytes
        self.in_record: list[tuple[int, int]] = []
        for _ in self._entries():
            shape, type_bytes, begin = self._variable(lengths)
            if shape[:1] == [0]:
                self.in_record.append((begin, type_bytes * math.prod(shape[1:])))
            else:
                self.fixed.append((begin, type_bytes * math.prod(shape)))

    def end_of_data(self) -> int:
        records, in_record = self.records, self.in_record
        ends = [0, *(begin + size for begin, size in self.fixed)]
        if records:
            # The records of a lone variable are not padded.
            stride = sum(size if len(in_record) == 1 else _padded(size) for _, size in in_record)
            ends += [begin + (records - 1) * stride + size for begin, size in in_record]
        return max(ends)

    def _dimension(self) -> int:
        self._skip(self._count())
        return self._count()

    def _variable(self, lengths: list[int]) -> tuple[list[int], int, int]:
        self._skip(self._count())
        shape = [lengths[self._count()] for _ in range(self._count())]
        self._skip_attributes()
        type_bytes = _TYPE_BYTES[self._number(4)]
        self._count()  # its size, which overflows for a large variable
        return shape, type_bytes, self._number(self._offset_bytes)

    def _skip_attributes(self) -> None:
        for _ in self._entries():
            self._skip(self._count())
            self._skip(_TYPE_BYTES[self._number(4)] * self._count())

    def _entries(self) -> range:
        self._number(4)  # which list this is
        return range(self._count())

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _number(self, size: int) -> int:
        data = self._file.read(size)
        if len(data) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def _skip(self, size: int) -> None:
        if size > self._size:
            raise EOFError
        self._file.seek(_padded(size), os.SEEK_CUR)
