"""Which of a satellite's ephemerides is in force: the one that a live receiver would hold."""

import itertools

import attrs
import pytest

from gbas_air.gnss.almanac import nominal_almanac
from gbas_air.gnss.ephemeris import as_records
from gbas_air.gnss.orbits import ANY_IOD, find_ephemeris

DAY_S, HOUR_S = 2400 * 604_800.0, 3600.0
ANY_SET = nominal_almanac("gps-24", DAY_S).ephemerides(DAY_S, DAY_S)[0]


def issue(iod, toe_h, sent_h=None, health=0):
    sent_s = 0.0 if sent_h is None else DAY_S + sent_h * HOUR_S
    times_s = {"toe_s": DAY_S + toe_h * HOUR_S, "transmitted_s": sent_s}
    return attrs.evolve(ANY_SET, iode=iod, iodc=iod, health=health, **times_s)


@pytest.mark.parametrize(
    ("sets", "now_h", "iod"),
    [
        pytest.param([issue(1, 8, 6), issue(2, 10, 8)], 8.5, 2, id="the later sent"),
        pytest.param([issue(1, 8, 6), issue(2, 10, 9.6)], 9.5, 1, id="not one yet to be sent"),
        pytest.param([issue(1, 10, 8), issue(2, 9.99, 9)], 10, 2, id="an upload's earlier toe"),
        pytest.param([issue(1, 10, 9), issue(2, 9.99, 9.5)], 8.5, 1, id="else the first to come"),
        pytest.param([issue(1, 8), issue(2, 10)], 8.5, 1, id="undated: the nearer toe"),
        pytest.param([issue(1, 8, 6), issue(2, 10)], 8.9, 1, id="mixed, before halfway"),
        pytest.param([issue(1, 8, 6), issue(2, 10)], 9.1, 2, id="mixed, after halfway"),
    ],
)
def test_the_choice_is_the_same_in_any_order(sets, now_h, iod):
    for order in itertools.permutations(sets):
        index = find_ephemeris(as_records(order), 1, ANY_IOD, DAY_S + now_h * HOUR_S)
        assert order[index].iode == iod


@pytest.mark.parametrize(("now_h", "health"), [(8.4, 0), (8.5, 63), (8.9, 63), (9.0, 0)])
def test_one_issue_may_turn_unhealthy_and_healthy_again(now_h, health):
    sets = [issue(1, 10, 9), issue(1, 10, 8), issue(1, 10, 8.5, health=63)]
    assert sets[find_ephemeris(as_records(sets), 1, 1, DAY_S + now_h * HOUR_S)].health == health
