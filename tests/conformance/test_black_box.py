"""The black-box profile: it passes lawful receivers, fails others, and looks only at a bus."""

import sys

import numpy as np
import pytest

from gbas_air.conformance import Allowance, ExternalReceiver, load_procedures, load_vectors
from gbas_air.conformance import run_vector as run
from gbas_air.conformance.black_box.bus import OUTPUTS, Series
from gbas_air.conformance.black_box.catalogue import script_of
from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.judging import judge
from gbas_air.conformance.black_box.stimuli.clock import READY_S
from gbas_air.conformance.vectors import load_rules
from gbas_air.errors import GbasError
from tools.mutants.hunt import mutants
from tools.mutants.lawful import AT_ONCE, Flown, Variant
from tools.mutants.planting import matching, unseen

PROCEDURES = {each.id: each for each in load_procedures()}
# Stands for a receiver with a time-out of its own, which shows two flags and nothing else.
TIMER = """
import json, sys
for request in map(json.loads, sys.stdin):
    answer = {"protocol_version": 1}
    if request["op"] == "start":
        assert set(request["config"]) == {"service", "channel", "liftoff_time_s"}
        heard_s = 0.0
    if request["op"] == "epoch":
        in_slot_c = [b for b in request["vdb"] if b["time_s"] % 0.5 == 0.125]
        heard_s = max([heard_s, *(b["time_s"] for b in in_slot_c if len(b["hex"]) > 230)])
        fresh = request["time_s"] - heard_s <= float(sys.argv[1])
        answer = {"outputs": {"lateral_valid": fresh, "vertical_valid": fresh}}
    print(json.dumps(answer), flush=True)
"""


@pytest.mark.parametrize("name", PROCEDURES)
def test_ours_passes_and_so_does_one_with_many_choices_moved(name):
    flown = Flown.of(PROCEDURES[name])
    assert {check.output for each in flown.statements for check in each.checks} <= set(OUTPUTS)
    assert min(each.from_s for each in flown.statements) >= READY_S
    for receiver in (Variant(), AT_ONCE):
        result = receiver.result(flown)
        assert result.status == "passed", result.message


def test_no_procedure_rests_on_a_rule_that_is_our_choice():
    assert len(PROCEDURES) >= 60
    assert {each.standing for each in PROCEDURES.values()} == {"sourced", "unconfirmed"}


def test_a_mistake_is_excused_as_our_choice_only_by_a_rule_that_says_so():
    rules, names = {each.id: each for each in load_rules()}, mutants()
    for pattern, (group, why) in unseen().items():
        assert matching(names, [pattern]), pattern
        if group == "our choice":
            assert "our choice" in f"{rules[why].standing} {rules[why].source}", pattern


@pytest.mark.parametrize("load", [load_procedures, load_vectors])
def test_a_standing_picks_from_either_profile(load):
    assert {each.standing for each in load(only=["dsigma*"], standing=["Sourced"])} == {"sourced"}
    with pytest.raises(GbasError, match="did you mean 'sourced'"):
        load(standing=["sorced"])


@pytest.mark.parametrize("factor", [0.95, 1.05])
@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("dsigma-positive", "dsigma_threshold_m", 0.976),
        ("ccd-negative", "ccd_threshold_mps", 0.0415),
    ],
)
def test_a_threshold_is_held_from_both_sides(name, setting, value, factor):
    result = run(PROCEDURES[name], Variant({setting: factor * value}))
    assert {each.field for each in result.mismatches} == {"satellites_used"}


@pytest.mark.parametrize(
    ("timeout_s", "status"), [(3.5, "passed"), (2.5, "failed"), (4.5, "failed")]
)
def test_a_receiver_that_shows_only_flags_is_judged_over_the_protocol(timeout_s, status):
    with ExternalReceiver([sys.executable, "-c", TIMER, str(timeout_s)]) as receiver:
        assert run(PROCEDURES["approach-timeout"], receiver).status == status


def test_a_missing_output_costs_only_the_checks_on_it():
    flown = Flown.of(PROCEDURES["needles"])
    flags = ("lateral_valid", "vertical_valid")
    some = Variant(shows=(*flags, "lateral_ddm")).result(flown)
    assert (some.status, some.missing) == ("passed", ("vertical_ddm",))
    assert Variant(shows=flags).result(flown).status == "unsupported"


def test_without_a_service_word_the_vpl_tells_a_receiver_that_stays_in_gast_d():
    flown = Flown.of(PROCEDURES["positions-apart-vertically"])
    shows = ("lateral_valid", "vertical_valid", "vpl_m")
    result = Variant({"position_dsigma_threshold_m": 3.0}, shows=shows).result(flown)
    assert [each.field for each in result.mismatches] == ["vpl_m"]


@pytest.mark.parametrize(
    ("changes_s", "latency_s", "passes"),
    [(510.39, 0.4, True), (510.45, 0.4, False), (510.45, 0.5, True), (508.9, 0.4, False)],
)
def test_a_change_may_show_late_by_the_allowance_and_no_more(changes_s, latency_s, passes):
    script, times_s = Script(520), np.arange(500, 520.01, 0.02)
    script.expect_count(9, 500, 509)
    script.expect_count(8, 510)
    trace = {"satellites_used": Series(times_s, 9.0 - (times_s >= changes_s))}
    assert passes != bool(
        judge(script.statements, trace, Allowance(latency_s=latency_s)).mismatches()
    )


def test_a_log_with_a_hole_proves_nothing():
    times_s = np.r_[500:505:0.5, 512:520.5:0.5]
    trace = dict.fromkeys(("lateral_valid", "vertical_valid"), Series(times_s, 0 * times_s + 1))
    findings = judge(script_of(PROCEDURES["dmax-of-zero"]).statements, trace, Allowance())
    assert not findings.mismatches()
    assert findings.unproven[0] == "no lateral_valid was logged from 504.5 to 512 s"
