"""Writes docs/rules.md from the vectors: `python -m tools.manual`."""

from collections import Counter
from pathlib import Path

from gbas_air.conformance.vectors import BUILT_IN, load_rules, load_vectors
from tools.manual.pages import table

PAGE = Path(__file__).parents[2] / "docs" / "rules.md"
ORIGINS = ("published", "closed-form", "reference", "snapshot")


def untested(rules, vectors):
    """The rules that no vector cites. A snapshot shows no rule to be right, so does not count."""
    cited = {rule for vector in vectors if vector.origin != "snapshot" for rule in vector.rules}
    return [rule.id for rule in rules if rule.id not in cited]


def undefined(rules, vectors):
    """The rules that vectors cite, but rules.json lacks."""
    return sorted({rule for vector in vectors for rule in vector.rules} - {r.id for r in rules})


def origins(vectors):
    counts = Counter(vector.origin for vector in vectors)
    return ", ".join(f"{counts[origin]} {origin}" for origin in ORIGINS if counts[origin])


def page(folder=BUILT_IN):
    rules, vectors = load_rules(folder), load_vectors(folder)
    if wrong := untested(rules, vectors) + undefined(rules, vectors):
        raise LookupError(f"these rules lack a vector or a definition: {', '.join(wrong)}")
    rows = [
        [
            f"`{rule.id}`",
            *(
                text.replace("|", r"\|").replace("*", r"\*")
                for text in (rule.statement, rule.source)
            ),
            rule.standing,
            origins(vector for vector in vectors if rule.id in vector.rules),
        ]
        for rule in rules
    ]
    return f"""# The receiver's rules

Generated from `vectors/` by `python -m tools.manual`. {len(vectors)} vectors
({origins(vectors)}) test these {len(rules)} rules.
`gbas-air conform --only RULE` runs those of one rule: see [Conformance](conformance.md).

The rules are modelled on DO-253, which we have not read. A rule's standing says how well it is
known: *sourced* was read in the public document named, *unconfirmed* is recalled or inferred with
no source opened, and *our choice* fills a place where the public texts are silent.

{table(["Rule", "Statement", "Source", "Standing", "Vectors"], rows)}"""
