import math

import numpy as np
import pytest

from gbas_air.conformance.checks import mismatches


@pytest.mark.parametrize(
    ("check", "passing", "failing"),
    [
        ("gast-d", ["gast-d"], ["gast-c", None, ["gast-d"]]),
        (True, [True, np.True_], [False, 1, "true", None]),
        (False, [False], [0, None, []]),
        (1, [1, 1.0, np.int64(1)], [True, 1.0001, "1", 10**400]),
        (None, [None, math.nan], [0, False, ""]),
        ({"value": 3.0, "tolerance": 0.5}, [2.5, 3.5], [3.51, 2.49, math.nan, None, "3"]),
        ({"value": [1, 2], "tolerance": 0.1}, [np.array([1.05, 2])], [[1], [2, 1], [1, 2, 3], 1]),
        ({"value": []}, [[], ()], [["a"], None]),
        ({"value": {"a": [{"b": 1}]}}, [{"a": [{"b": 1, "c": 2}]}], [{"a": [{}]}, {}, [1]]),
        ({"min": 0, "max": 10}, [0, 10.0], [-0.1, 10.1, math.nan, True, "5"]),
        ({"min": 0}, [1e300], [-1, math.inf, None]),
        ({"includes": ["a"], "excludes": ["b"]}, ["a", ("c", "a")], [[], ["a", "b"], "ac", None]),
        ({"excludes": ["b"]}, [[], "abc"], ["b", None]),
    ],
)
def test_each_kind_of_check_passes_only_what_it_should(check, passing, failing):
    for got in passing:
        assert not list(mismatches({"x": check}, {"x": got})), got
    for got in failing:
        assert list(mismatches({"x": check}, {"x": got})), got


def test_a_mismatch_names_the_innermost_field():
    check = {"value": {"b_m": [0.1, 0.2]}, "tolerance": 0.01}
    [found] = mismatches({"message": check}, {"message": {"b_m": [0.1, 0.3]}})
    assert str(found) == "message.b_m[1]: expected 0.2 +/- 0.01, got 0.3"
