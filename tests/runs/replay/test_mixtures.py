"""However a recording is cut, packed, joined and ordered, it gives the positions of the whole."""

import bz2
import gzip
import itertools
import lzma
import re

import hatanaka
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gbas_air.runs.replay.replaying import replay
from tests.formats.rinex import samples
from tests.formats.test_packing import tarred, zipped
from tests.runs.replay.recordings import Field

EPOCHS = 24
PACKERS = (bytes, gzip.compress, bz2.compress, lzma.compress)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    pair = Field(tmp_path_factory.mktemp("whole")).pair(np.arange(float(EPOCHS)))
    return pair, replay(**pair, service="ifree").table


def as_version_2(epoch):
    first, *records = epoch.splitlines()
    names = "".join(each[:3] for each in records)
    listed = f"\n{'':32}".join(names[at : at + 36] for at in range(0, len(names), 36))
    return "\n".join([f" {first[4:]}{listed}", *(each[3:] for each in records), ""])


@st.composite
def part(draw, head, epochs):
    """Of either version, perhaps under Hatanaka's method."""
    if draw(st.booleans()):
        head, epochs = (
            samples.header(["C1", "L1", "C5", "L5"], version=2),
            map(as_version_2, epochs),
        )
    data = (head + "".join(epochs)).encode()
    return hatanaka.rnx2crx(data) if draw(st.booleans()) else data


@st.composite
def files(draw, parts):
    """Each part is packed; then a few at a time are joined end to end, or archived."""
    parts, made = draw(st.permutations(parts)), []
    while parts:
        size = draw(st.integers(1, len(parts)))
        some, parts = parts[:size], parts[size:]
        if archive := draw(st.sampled_from((None, None, zipped, tarred))):
            packed = [draw(st.sampled_from(PACKERS))(each) for each in some]
            made.append(draw(st.sampled_from(PACKERS))(archive(b"Read me", *packed)))
        else:
            made.append(b"".join(draw(st.sampled_from(PACKERS[:2]))(each) for each in some))
    return made


@st.composite
def recording(draw, text):
    """Parts that cover it and may overlap, one more that is cut off anywhere, and an empty one."""
    head, *epochs = re.split(r"(?m)^(?=>)", text)
    cuts = [0, *sorted(draw(st.sets(st.integers(1, EPOCHS - 1), max_size=3))), EPOCHS]
    spans = [(max(a - draw(st.integers(0, 2)), 0), b) for a, b in itertools.pairwise(cuts)]
    parts = [draw(part(head, epochs[first:last])) for first, last in spans]
    cut = draw(part(head, epochs[draw(st.integers(0, EPOCHS - 1)) :][:3]))
    cut = cut[: draw(st.integers(170, len(cut)))]
    return draw(files([*parts, cut, head.encode()]))


@st.composite
def navigation(draw, text):
    head, *records = re.split(r"(?m)^(?=G\d\d )", text)
    cut = draw(st.integers(0, len(records)))
    parts = (head + "".join(records[:cut]), head + "".join(records[cut:]), head + records[0][:300])
    return draw(files([each.encode() for each in parts]))


@pytest.mark.filterwarnings("ignore::gbas_air.errors.GbasWarning")
@settings(max_examples=30)
@given(data=st.data())
def test_any_mixture_of_parts_gives_the_positions_of_the_whole(whole, data):
    pair, expected = whole
    mixed = dict(pair)
    for role, strategy in (("rover", recording), ("base", recording), ("nav", navigation)):
        mixed[role] = []
        for index, content in enumerate(data.draw(strategy(pair[role].read_text()))):
            mixed[role].append(pair[role].with_name(f"{role}-{index}"))
            mixed[role][-1].write_bytes(content)
    got = replay(**mixed, service="ifree").table
    assert expected.valid.all()
    for name in ("time_s", "x_m", "y_m", "z_m", "vpl_m"):
        assert getattr(got, name).tolist() == getattr(expected, name).tolist()
