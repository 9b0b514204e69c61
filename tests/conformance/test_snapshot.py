import json
import math

import attrs
import pytest

from gbas_air.conformance import load_vectors, run_vector, snapshot, write_snapshot
from gbas_air.conformance.timelines import epochs_of
from gbas_air.errors import GbasError
from gbas_air.receiver.receiver import Receiver
from gbas_air.runs.fly.flying import simulate


@pytest.fixture(scope="module")
def flight():
    simulation = simulate("nominal", seed=1)
    recording = simulation.recording
    observations = recording.observations.select(slice(0, 80))
    broadcast = recording.broadcast.split(observations.time_s[-1] + 1.0)[0]
    config = attrs.evolve(simulation.scenario.receiver, correction_magnitude_m=math.inf)
    return config, attrs.evolve(recording, observations=observations, broadcast=broadcast)


@pytest.mark.parametrize("latency_s", [0.0, 0.499])
def test_a_snapshot_passes_and_holds_what_the_run_gave(flight, tmp_path, latency_s):
    config, recording = flight[0], attrs.evolve(flight[1], latency_s=latency_s)
    [vector] = load_vectors(write_snapshot(tmp_path / "mine.json", config, [recording], "A run"))
    assert (vector.id, vector.origin, run_vector(vector).status) == ("mine", "snapshot", "passed")
    last, held = Receiver(config).run(recording)[-1], vector.content["expect"][-1]["outputs"]
    for name in ("x_m", "vpl_m"):
        assert held[name]["value"] == pytest.approx(getattr(last, name), rel=0, abs=1e-7)


def test_a_snapshot_keeps_the_headings_and_the_retunes(flight, tmp_path):
    seen = flight[1].observations
    recording = attrs.evolve(flight[1], retunes=[(seen.time_s[40] - 0.2, 21648)])
    [vector] = load_vectors(write_snapshot(tmp_path / "mine", flight[0], [recording], "A run"))
    epochs = list(epochs_of(vector))
    assert [each.measurements.heading_deg for each in epochs] == seen.heading_deg.tolist()
    assert [(n, each.channels) for n, each in enumerate(epochs) if each.channels] == [(40, [21648])]


def test_a_snapshot_notices_a_change_of_one_percent_in_a_sigma(flight, tmp_path):
    path = write_snapshot(tmp_path / "mine", flight[0], [flight[1]], "A run")
    document = json.loads(path.read_text())
    document["vectors"][0]["config"]["sigma_scale"] = 1.01
    path.write_text(json.dumps(document))
    assert "vpl_m" in {each.field for each in run_vector(load_vectors(path)[0]).mismatches}


@pytest.mark.parametrize(
    ("name", "repeats", "cause"),
    [("my run", 1, "letters"), ("a", 0, "needs epochs"), ("a", 2, "rise"), ("a", 3, "at most 200")],
)
def test_what_cannot_be_a_snapshot_leaves_no_files(
    flight, tmp_path, monkeypatch, name, repeats, cause
):
    monkeypatch.setattr(snapshot, "MAX_EPOCHS", 200)
    with pytest.raises(GbasError, match=cause):
        write_snapshot(tmp_path / name, flight[0], [flight[1]] * repeats, "A run")
    assert not list(tmp_path.iterdir())
