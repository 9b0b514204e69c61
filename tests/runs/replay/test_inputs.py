"""Replay's files given wrongly, in ways that would otherwise pass unseen."""

import numpy as np
import pytest

from gbas_air.errors import GbasError, GbasWarning
from gbas_air.formats.tables.truth import Truth
from gbas_air.runs.replay.replaying import replay
from gbas_air.runs.replay.settings import ReplaySettings
from tests.runs.replay.recordings import Field

SECONDS = np.arange(10.0)


def test_no_input_is_overwritten_by_the_results(tmp_path):
    files = Field(tmp_path).pair(SECONDS)
    replay(**files, out=tmp_path)
    with pytest.raises(GbasError, match=r"epochs\.csv is an input"):
        replay(**files | {"truth": tmp_path / "epochs.csv"}, out=tmp_path)


def test_a_truth_that_covers_a_part_is_named_in_a_note(tmp_path):
    field = Field(tmp_path)
    truth = Truth(np.tile(field.position_m(0), (4, 1)), field.world.zero_s + SECONDS[:4])
    assert "only 4 of the 10 epochs" in " ".join(
        field.replay(SECONDS, truth=truth).summary["notes"]
    )


def test_two_antennas_given_as_the_rover_are_warned_of(tmp_path):
    field = Field(tmp_path)
    files = field.pair(SECONDS)
    files["rover"] = [files["rover"], field.write("other.obs", 2, SECONDS + 10)]
    with pytest.warns(GbasWarning, match=r"other\.obs: its marker or receiver"):
        replay(**files)


def test_an_approach_may_be_given_by_its_course_as_in_a_scenario():
    place = {"ltp_latitude_deg": 35.0, "ltp_longitude_deg": 139.0}
    (north,) = ReplaySettings({"approach": place | {"course_deg": 0}}, {}, {}).approaches
    assert north.delta_fpap_latitude_deg == pytest.approx(3000 / 110_940, rel=1e-3)
    with pytest.raises(GbasError, match="needs course_deg"):
        ReplaySettings({"approach": place}, {}, {})


def test_a_table_given_twice_is_refused():
    with pytest.raises(GbasError, match="given twice"):
        ReplaySettings({"receiver": {"mask_deg": 40}, "Receiver": {}}, {}, {})
