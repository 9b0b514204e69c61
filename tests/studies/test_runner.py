import functools
import shutil
import socket
import threading
from pathlib import Path

import attrs
import numpy as np
import pytest

from gbas_air.errors import GbasError
from gbas_air.studies import runner
from gbas_air.studies.runner import run_chunks

FIXTURES = Path(__file__).parents[1] / "fixtures" / "v1"


def square(chunk):
    return chunk * chunk


def appended(total, result):
    return [*total, result]


class Recorder:
    """A piece of work that lists its calls, and can be interrupted at one of them."""

    def __init__(self, stop_at=None):
        self.calls, stop = [], stop_at

        def work(chunk):
            if chunk == stop:
                raise KeyboardInterrupt
            self.calls.append(chunk)
            return chunk / 7

        self.work = work


def test_results_are_folded_in_chunk_order_though_they_finish_out_of_it():
    second_is_done = threading.Event()

    def work(chunk):
        if chunk == 0:
            assert second_is_done.wait(30)
        if chunk == 2:
            second_is_done.set()
        return chunk

    assert run_chunks(work, range(20), appended, [], workers=2) == list(range(20))


def test_only_a_few_chunks_run_ahead_of_the_fold():
    recorder = Recorder()

    def greatest_lead(total, _):
        folded, lead = total
        return folded + 1, max(lead, len(recorder.calls) - folded)

    assert run_chunks(recorder.work, range(500), greatest_lead, (0, 0), workers=2)[1] <= 6


def test_no_chunks_give_the_initial_total():
    assert run_chunks(square, [], appended, ["start"]) == ["start"]


def test_an_interrupted_run_resumes_without_repeating_what_it_folded(tmp_path):
    path, resumed = tmp_path / "run.json", Recorder()
    with pytest.raises(KeyboardInterrupt):
        run_chunks(Recorder(stop_at=6).work, range(10), appended, [], checkpoint=path)
    total = run_chunks(resumed.work, range(10), appended, [], workers=1, checkpoint=path)
    assert total == [chunk / 7 for chunk in range(10)]
    assert resumed.calls == [6, 7, 8, 9]


def test_progress_is_saved_on_the_way_for_a_run_that_is_killed(tmp_path, monkeypatch):
    monkeypatch.setattr(runner, "SAVE_INTERVAL_S", -1.0)
    path, left_behind, resumed = tmp_path / "run.json", tmp_path / "killed.json", Recorder()

    def fold(total, result):
        if len(total) == 3:
            shutil.copy(path, left_behind)
        return appended(total, result)

    run_chunks(Recorder().work, range(5), fold, [], checkpoint=path)
    run_chunks(resumed.work, range(5), appended, [], workers=1, checkpoint=left_behind)
    assert resumed.calls == [3, 4]


def test_a_checkpoint_keeps_every_kind_of_total_to_the_bit(tmp_path):
    @attrs.frozen
    class Total:
        array: np.ndarray
        rest: dict

    array = np.array([(1, -np.inf), (2, 0.1 + 0.2)], [("count", int), ("log", float)])
    rest = {"pair": (np.float64(1 / 3), None), 4: ["text", True, -np.inf]}
    arguments = {"initial": Total(np.zeros(0), {}), "checkpoint": tmp_path / "run.json"}
    run_chunks(square, [1], lambda *_: Total(array, rest), **arguments)
    total = run_chunks(square, [1], lambda *_: pytest.fail("it ran again"), **arguments)
    assert (total.array.dtype, total.array.tobytes()) == (array.dtype, array.tobytes())
    assert total.rest == rest


@pytest.mark.parametrize(("exponent", "chunks"), [(3, range(4)), (2, range(5))])
def test_a_checkpoint_of_other_settings_is_refused(tmp_path, exponent, chunks):
    path = tmp_path / "run.json"
    run_chunks(functools.partial(pow, exp=2), range(4), appended, [], checkpoint=path)
    with pytest.raises(GbasError, match="another study"):
        run_chunks(functools.partial(pow, exp=exponent), chunks, appended, [], checkpoint=path)


def test_a_file_that_is_no_checkpoint_is_refused_and_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("my notes")
    with pytest.raises(GbasError, match=r"notes\.txt: not a saved study checkpoint"):
        run_chunks(square, range(4), appended, [], checkpoint=path)
    assert path.read_text() == "my notes"


def test_a_version_1_checkpoint_resumes(tmp_path):
    path = shutil.copy(FIXTURES / "study-checkpoint.json", tmp_path)
    total = run_chunks(square, range(4), lambda total, n: total + n, np.zeros(2), checkpoint=path)
    assert total.tolist() == [1 + 4 + 9, 100 + 1 + 4 + 9]  # it began from 0 and 100


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"workers": 0}, "workers must be"),
        ({"workers": 10**6}, "workers must be"),
        ({"workers": 2, "scheduler": "unused"}, "not both"),
        ({"scheduler": " "}, "address"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(GbasError, match=message):
        run_chunks(square, range(4), appended, [], **arguments)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(runner, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(GbasError, match=f"cannot reach a Dask scheduler at {address}"):
            run_chunks(square, range(4), appended, [], scheduler=address)
