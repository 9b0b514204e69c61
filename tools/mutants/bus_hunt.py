"""Flies the black-box procedures inside the copy where the mistakes are planted."""

import sys
from collections import Counter

from gbas_air.conformance import load_procedures
from tools.mutants.hunt import likeliest_first, mutants
from tools.mutants.lawful import Flown, Variant
from tools.mutants.planting import matching, unseen
from tools.mutants.switch import SWITCH

NOT_FLOWN = "other services"


def catcher(flights, name, receiver):
    ordered = likeliest_first(dict.fromkeys(flights, 0), name)
    return next(
        (each for each in ordered if receiver.result(flights[each]).status == "failed"), None
    )


def main(patterns):
    # Before any mistake is switched on, since the stimuli use the same orbits and CRCs.
    flights = {each: Flown.of(each) for each in load_procedures()}
    if failing := catcher(flights, "", Variant()):
        sys.exit(f"{failing} fails with no mistake planted")
    every, totals = mutants(), Counter()
    excuses = {name: why for each, why in unseen().items() for name in matching(every, [each])}
    for name in matching(every, patterns or ["*"]):
        SWITCH.value, defaults = every[name]
        group, why = excuses.get(name, ("SURVIVES", ""))
        if group != NOT_FLOWN and (found := catcher(flights, name, Variant(defaults))):
            group, why = "CAUGHT, THOUGH LISTED" if name in excuses else "caught", found.id
        totals[group] += 1
        print(f"{name:56} {group}: {why}", flush=True)
    print(", ".join(f"{count} {group}" for group, count in totals.most_common()))
    return 1 if not totals or any(map(str.isupper, totals)) else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
