"""The channel: its frequency, and changing it."""

import attrs
import numpy as np
import pytest

from gbas_air import GbasError, Receiver, ReceiverConfig
from tests.receiver.flights import epochs, exactly, flight, new_receiver, step_through


@pytest.mark.parametrize(
    ("channel", "frequency_mhz", "heard"),
    [
        *((21237, frequency_mhz, 1) for frequency_mhz in (108.1, None, 108.088)),
        *((21237, frequency_mhz, 0) for frequency_mhz in (108.125, 108.1125, 108.0875)),
        (21238, 108.1, 0),
        (None, 117.0, 1),
    ],
)
def test_a_burst_is_heard_only_on_the_channels_frequency(channel, frequency_mhz, heard):
    receiver = Receiver(ReceiverConfig(channel=channel))
    time_s, data = next(iter(flight().recording.broadcast))
    receiver.receive_vdb(data, time_s, frequency_mhz)
    assert receiver.counts.bursts == heard


def test_a_frequency_in_hertz_is_refused():
    with pytest.raises(GbasError, match="in MHz"):
        new_receiver().receive_vdb(b"", 1.0, 108.1e6)


def test_the_same_channel_again_changes_nothing():
    plain, fidgety = new_receiver(), new_receiver()
    for each in (plain, fidgety):
        step_through(each, epochs()[:10])
    fidgety.tune(21237)
    assert fidgety.save() == plain.save()


def test_a_recordings_retunes_are_those_of_tune():
    recording, positioning = flight().recording, 20004 + 411 * 48
    times_s, stepped, outputs = recording.observations.time_s, new_receiver(), []
    for first, last, channel in ((0, 500, 21237), (500, 510, 20415), (510, None, positioning)):
        stepped.tune(channel)
        outputs += step_through(stepped, epochs()[first:last])
    retunes = [(times_s[509] + 0.01, positioning), (times_s[499] + 0.01, 20415)]
    table = new_receiver().run(attrs.evolve(recording, retunes=retunes))
    assert exactly(table) == exactly(outputs)
    assert set(table.flags[500:510]) == {("not_tuned",)}
    assert (table.path_id[499], table.airport[499], table.runway[499]) == ("A15R", "LFBO", "15R")
    assert (table[511].service, table[511].channel, table[511].path_id) == (
        "gast-d",
        positioning,
        "",
    )
    assert np.isnan(table.lateral_ddm[500:]).all()
    assert Receiver.restore(stepped.save()).config.channel == positioning
