"""The vectors that ship: our receiver passes each, and the set is what the manual says."""

import attrs
import pytest

from gbas_air.conformance import assert_conforms, load_vectors
from gbas_air.conformance.vectors import BUILT_IN, Rule, load_rules
from tools.manual import rules as rules_table
from tools.mutants import planting as mutants

VECTORS = load_vectors()


@pytest.mark.parametrize("vector", VECTORS, ids=str)
def test_our_receiver_conforms(vector):
    assert_conforms(vector)


def test_the_set_is_large_distinct_mostly_independent_and_small_on_disk():
    described = ("id", "title", "note", "rules", "origin")
    distinct = {
        repr([v for k, v in each.content.items() if k not in described]) for each in VECTORS
    }
    assert len(distinct) == len(VECTORS) >= 150
    assert sum(each.origin == "snapshot" for each in VECTORS) <= len(VECTORS) / 10
    assert sum(path.stat().st_size for path in BUILT_IN.rglob("*")) < 10e6


def test_every_rule_has_a_vector_and_every_cited_rule_exists():
    assert rules_table.untested(load_rules(), VECTORS) == []
    assert rules_table.undefined(load_rules(), VECTORS) == []


def test_a_rule_with_only_a_snapshot_counts_as_untested():
    snapshot = attrs.evolve(VECTORS[0], origin="snapshot", rules=("new", "other"))
    rules = [Rule("new", "", "sourced", "")]
    assert rules_table.untested(rules, [snapshot]) == ["new"]
    assert rules_table.undefined(rules, [snapshot]) == ["other"]


def test_the_table_of_rules_is_current():
    assert rules_table.PAGE.read_text("utf-8") == rules_table.page(), "python -m tools.manual"


def test_every_mistake_can_still_be_planted():
    listed = mutants.mistakes()
    planted = "".join(mutants.planted_sources(listed).values())
    assert all(f"planted({number})" in planted for number in range(1, len(listed) + 1))
    with pytest.raises(LookupError, match="no longer fits"):
        mutants.planted_sources([listed[0]._replace(right="no_such_name")])
