"""Whether a design fits GAST D: each check with its reason and margin, and the whole."""

from collections.abc import Sequence

import attrs

from gbas_air.sim.correlators.design import Design
from gbas_air.studies.correlators.overbound import Overbound
from gbas_air.studies.correlators.region import standard_form, worst_edge
from gbas_air.studies.correlators.settled import Estimate

FITS, FAILS, UNDECIDED = "fits", "fails", "undecided"
_LEAST_LOOP_BANDWIDTH_HZ = 0.125  # Pullen 3.2


@attrs.frozen
class Check:
    name: str
    verdict: str
    margin: float | None
    """The share of its limit that is left, negative beyond it. None for a rule with no number."""
    reason: str


def noise_check(name: str, what: str, found: Estimate, limit: float, unit: str) -> Check:
    """Undecided while the interval spans the limit."""
    verdict = FITS if found.high <= limit else FAILS if found.low > limit else UNDECIDED
    relation = {FITS: "is within", FAILS: "is over", UNDECIDED: "is too near to"}[verdict]
    reason = f"{what} of {found.value:#.3g}{unit} {relation} {limit:.3g}"
    return Check(name, verdict, 1.0 - found.value / limit, reason)


def with_tails(check: Check, samples: Overbound, limit: float) -> Check:
    """The settled sigma takes each elevation as Gaussian, and holds only if the samples agree."""
    if check.verdict != FITS or not samples.interval[0] > limit:
        return check
    reason = f"{check.reason}, but the samples have heavier tails than that sigma"
    return attrs.evolve(check, verdict=UNDECIDED, reason=reason)


def broken_rules(design: Design) -> list[Check]:
    """What a design fails however quiet it is."""
    broken = []
    if (margin := design.loop_bandwidth_hz / _LEAST_LOOP_BANDWIDTH_HZ - 1.0) < 0.0:
        reason = f"a loop of {design.loop_bandwidth_hz:g} Hz is under 0.125 (read)"
        broken.append(Check("loop", FAILS, margin, reason))
    if design.signal != "L1":
        broken.append(Check("signal", FAILS, None, "GAST D uses GPS L1 C/A only (read)"))
    elif (form := standard_form(design)) is None:
        reason = "only early-minus-late and double delta are allowed (read)"
        broken.append(Check("discriminator", FAILS, None, reason))
    elif (edge := worst_edge(*form, design.bandwidth_mhz))[0] < 0.0:
        broken.append(Check("region", FAILS, edge[0], f"outside the allowed region: {edge[1]}"))
    return broken


def overall(checks: Sequence[Check]) -> Check:
    """The worst verdict, with all its reasons and the first one's margin; or the tightest fit."""
    for verdict in (FAILS, UNDECIDED):
        if deciding := [each for each in checks if each.verdict == verdict]:
            return attrs.evolve(deciding[0], reason="; ".join(each.reason for each in deciding))
    return min(checks, key=lambda each: each.margin or 0.0)
