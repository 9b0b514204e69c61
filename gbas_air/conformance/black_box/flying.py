"""Flies a procedure on a receiver, and keeps only what its buses would show."""

from collections.abc import Iterable

import numpy as np

from gbas_air.conformance.black_box.bus import OUTPUTS, Series, Trace, as_number
from gbas_air.conformance.black_box.stimuli.clock import START_S
from gbas_air.conformance.own import OwnReceiver
from gbas_air.conformance.subject import ReceiverError, Subject
from gbas_air.conformance.timelines import Burst, deal
from gbas_air.receiver.output import Table
from gbas_air.receiver.receiver import Recording


def fly(subject: Subject, config: dict[str, object], recordings: Iterable[Recording]) -> Trace:
    """Ours takes a recording at once, which gives what stepping would in a tenth of the time."""
    subject.start(config)
    if isinstance(subject, OwnReceiver):
        return _of_tables([subject.run(each) for each in recordings])
    times_s, shown = [], []
    for each in recordings:
        ephemerides = [(-np.inf, ephemeris) for ephemeris in each.ephemerides]
        bursts = [Burst(*burst) for burst in each.broadcast]
        for epoch in deal(ephemerides, bursts, each.observations, 0.0):
            times_s.append(epoch.measurements.time_s - START_S)
            try:
                subject.step(epoch)
            except ReceiverError as error:
                raise ReceiverError(f"at {times_s[-1]:.3f} s, {error}") from None
            outputs = subject.outputs()
            shown.append({name: outputs[name] for name in OUTPUTS if name in outputs})
    # An output that comes and goes has no value in between, which a check on it does not accept.
    return {
        name: Series(np.array(times_s), np.array([as_number(name, at.get(name)) for at in shown]))
        for name in set().union(*shown)
    }


def _of_tables(tables: list[Table]) -> Trace:
    def joined(name: str) -> np.ndarray[tuple[int], np.dtype[np.generic]]:
        return np.concatenate([getattr(table, name) for table in tables])

    times_s, services = joined("time_s").astype(float) - START_S, joined("service").tolist()
    numbers = {each: as_number("service", each) for each in set(services)}
    trace = {"service": Series(times_s, np.array([numbers[each] for each in services]))}
    for name in OUTPUTS:
        if name != "service":
            trace[name] = Series(times_s, joined(name).astype(float))
    return trace
