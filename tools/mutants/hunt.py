"""Runs the vectors inside the copy where the mistakes are planted."""

import math
import re
import sys

import attrs

from gbas_air.conformance import load_vectors, run_vector
from gbas_air.receiver.config import ReceiverConfig
from tools.mutants.lawful import Variant
from tools.mutants.planting import matching, mistakes
from tools.mutants.switch import SWITCH

OUT_OF_REACH = ("extrapolation_s",)  # the protocol has no request between epochs


def mutants():
    """For each name, the number of its switch and the defaults that it changes."""
    found = {mistake.name: (number, {}) for number, mistake in enumerate(mistakes(), 1)}
    for name, default in attrs.asdict(ReceiverConfig()).items():
        if type(default) is not float or default in (0.0, math.inf) or name in OUT_OF_REACH:
            continue
        for word, factor in (("high", 1.05), ("low", 0.95)):
            try:
                ReceiverConfig(**{name: factor * default})
            except ValueError:  # every vector would fail, and that would show nothing
                continue
            found[f"{name} is 5 % {word}"] = 0, {name: factor * default}
    return found


def likeliest_first(vectors, name):
    """Order only saves time: those that share words with the mistake, and then the quickest."""
    wanted = set(re.findall(r"[a-z]{3,}", name.lower())) - {"the", "not", "low", "high"}

    def rank(vector):
        shared = sum(word in " ".join((vector.id, *vector.rules)) for word in wanted)
        return -shared, vectors[vector]

    return sorted(vectors, key=rank)


def main(patterns):
    sound = [run_vector(each) for each in load_vectors() if each.origin != "snapshot"]
    failing = [result.vector.id for result in sound if result.status != "passed"]
    if failing:
        print("These fail with no mistake planted, and are left out:", ", ".join(failing))
    vectors = {result.vector: result.elapsed_s for result in sound if result.status == "passed"}
    every = mutants()
    names, survivors = matching(every, patterns or ["*"]), 0
    for name in names:
        SWITCH.value, defaults = every[name]
        receiver = Variant(defaults)
        ordered = likeliest_first(vectors, name)
        catcher = next((v for v in ordered if run_vector(v, receiver).status == "failed"), None)
        survivors += catcher is None
        print(f"{name:56} {catcher.id if catcher else 'SURVIVES'}", flush=True)
    print(f"{len(names) - survivors} of {len(names)} mistakes caught by {len(vectors)} vectors")
    return 1 if survivors or failing or not names else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
