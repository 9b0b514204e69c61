"""Machine code trusts its arguments, so a call must never reach code made for other kinds."""

import pickle
from typing import NamedTuple

import numpy as np
import pytest

from gbas_air.gnss.geodesy import to_ecef
from gbas_air.jit import kernel
from gbas_air.records import Record


class Near(Record):
    a: float
    b: float


class Far(Record):
    b: float
    a: float


class Pair(NamedTuple):
    a: float
    b: float


@kernel
def second(values):
    return values[1]


@kernel
def field_a(record):
    return record.a


@kernel
def put(values, value: float = 7.0):
    if value < 0.0:
        raise ValueError("negative")
    values[0] = value
    return Pair(value, 1.0)


def test_arrays_of_another_type_or_stride_and_tuples_get_their_own_code():
    values = np.arange(6.0)
    for _ in range(2):
        given = values, values[::2], values.astype(np.uint8) + 2, (0.0, 4.0), (0, 5, 0)
        assert list(map(second, given)) == [1, 2, 3, 4, 5]


def test_records_of_one_size_are_told_apart():
    given = Near.array([(1.0, 2.0)])[0], Far.array([(1.0, 2.0)])[0], Pair(3.0, 0.0)
    assert list(map(field_a, given * 2)) == [1.0, 2.0, 3.0] * 2


def test_defaults_keywords_and_errors_are_as_in_python():
    values = np.zeros(1)
    assert [put(values), put(values), put(value=2, values=values)] == [(7, 1), (7, 1), Pair(2, 1)]
    assert len(put._loaded) == 1
    with pytest.raises(ValueError, match="negative"):
        put(values, -1.0)
    with pytest.raises(TypeError, match="not <class 'list'>"):
        put([0.0])


def test_a_read_only_array_is_not_written():
    values = np.zeros(1)
    put(values, 1.0)
    values.flags.writeable = False
    with pytest.raises(Exception, match="readonly"):
        put(values, 2.0)
    assert values[0] == 1.0


def test_a_kernel_is_sent_to_other_processes_by_name():
    assert pickle.loads(pickle.dumps(to_ecef)) is to_ecef
