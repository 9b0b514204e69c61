"""Vectors as users write them: every name is checked, and a bad file is not a receiver's fault."""

import json
from pathlib import Path

import pytest

from gbas_air.conformance import ExternalReceiver, load_vectors, run_vector
from gbas_air.conformance.external import _words_of
from gbas_air.conformance.vectors import BUILT_IN
from gbas_air.conformance.written.names import check_vector
from gbas_air.errors import GbasError, GbasWarning

TABLE = Path(__file__).parents[1] / "fixtures" / "v1" / "sample.vectors.csv"


def at_1(**outputs):
    return {"expect": [{"at_s": 1, "outputs": outputs}]}


def of_satellite(name, **outputs):
    return {"expect": [{"at_s": 1, "satellites": {name: outputs}}]}


@pytest.mark.parametrize(
    ("kind", "keys", "cause"),
    [
        ("computation", {"expect": {"selecter": 3}}, "did you mean 'selector'"),
        ("computation", {"computation": "chanel"}, "did you mean 'channel'"),
        ("computation", {"inputs": {}, "expect": {"refused": True}}, "needs the input channel"),
        ("computation", {"inputs": {"chanel": 1}, "expect": {"refused": True}}, "'chanel'"),
        ("computation", {"expect": {"selector": {"min": 4, "max": 2}}}, "min is above max"),
        ("timeline", {"config": {"servise": "gast-c"}}, "did you mean 'service'"),
        ("timeline", {"retunes": [{"at_s": 1, "channel": 2123}]}, "channel must be from"),
        ("timeline", at_1(flags={"excludes": ["not_tunned"]}), "did you mean 'not_tuned'"),
        ("timeline", at_1(fallback={"includes": ["no_corections"]}), "'no_corrections'"),
        ("timeline", at_1(service={"excludes": ["gast_d"]}), "'gast-d'"),
        ("timeline", at_1(lateral_vaild=False), "'lateral_valid'"),
        ("timeline", at_1(valid="false"), "valid is true or false"),
        ("timeline", at_1(vpl_m="4.2"), "vpl_m is a number"),
        ("timeline", of_satellite("G05", reason={"excludes": ["below_maks"]}), "'below_mask'"),
        ("timeline", of_satellite("G06", reason="used"), "G06"),
        ("timeline", {"start_s": 0}, "meets no epoch"),
        ("timeline", {"vdb": "absent.csv"}, "no such file"),
    ],
)
def test_a_mistake_is_refused_before_any_receiver_is_started(changed, kind, keys, cause):
    for receiver in (None, ExternalReceiver(["no-such-program"])):
        with pytest.raises(GbasError, match=cause):
            run_vector(changed(kind, **keys), receiver)


def test_another_receivers_own_name_draws_a_warning_until_it_is_declared(changed):
    vector = changed("timeline", **at_1(flags={"excludes": ["antenna_open"]}))
    with pytest.raises(GbasError, match="antenna_open"):
        check_vector(vector, for_ours=True)
    with pytest.warns(GbasWarning, match="antenna_open"):
        check_vector(vector, for_ours=False)
    document = json.loads(vector.path.read_text()) | {"own_names": ["antenna_open"]}
    vector.path.write_text(json.dumps(document))
    check_vector(load_vectors(vector.path)[0], for_ours=False)


def test_the_built_in_vectors_pass_the_checks_that_a_run_spares_them():
    for vector in load_vectors(BUILT_IN):
        check_vector(vector, for_ours=True)


def test_a_file_that_is_nearly_named_as_vectors_is_not_passed_over_in_silence(folder):
    (folder / "more.vector.json").write_text("{}")
    with pytest.warns(GbasWarning, match="more.vector.json is passed over"):
        assert len(load_vectors(folder)) == 3


@pytest.mark.parametrize("ending", [",", ",,", ", "])
def test_separators_at_the_ends_of_lines_change_nothing(folder, ending):
    for path in (folder / "data").iterdir():
        path.write_text(path.read_text().replace("\n", ending + "\n"))
    assert [run_vector(each).status for each in load_vectors(folder)] == ["passed"] * 3


def test_the_reported_cases(shared):
    def run(name):
        return run_vector(*load_vectors(shared / "cases" / "vectors" / name))

    assert run("trailing").status == "passed"
    with pytest.raises(GbasError, match="did you mean 'corrections_timeout'"):
        run("typo")
    with pytest.raises(GbasError, match=r"measurements.csv, line 67: \w+: '#REF!' is not a number"):
        run("errorcell")


def test_the_version_1_table_passes_also_as_a_spreadsheet_saves_it(tmp_path):
    saved = tmp_path / TABLE.name
    text = TABLE.read_text().replace(",", ";").replace(".", ",").replace("\n", ";\r\n")
    saved.write_bytes(f"My vectors\r\n\r\n{text}".encode("utf-16"))
    plain, other = load_vectors(TABLE), load_vectors(saved)
    assert [run_vector(each).status for each in plain] == ["passed"] * 4
    assert [each.content for each in other] == [each.content for each in plain]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("21237", "#REF!", "line 2: channel: '#REF!' is not a number"),
        ("dial,", "#REF!,", "line 2: id: '#REF!' must be A to Z"),
        ("dial,channel", "dial,", "line 2: it names no computation"),
        ("path_height_m", "path_hieght_m", "did you mean 'path_height_m'"),
        ("expect_selector", "expect_selecter", "did you mean 'selector'"),
        (",true", ",", "line 3: it expects nothing"),
        ("off-band", "dial", "already used"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, old, new, cause):
    (tmp_path / TABLE.name).write_text(TABLE.read_text().replace(old, new))
    with pytest.raises(GbasError, match=cause):
        list(map(run_vector, load_vectors(tmp_path)))


def test_a_wrong_value_in_a_table_fails(tmp_path):
    (tmp_path / TABLE.name).write_text(TABLE.read_text().replace("43.35", "43.4"))
    failed = [each.id for each in load_vectors(tmp_path) if run_vector(each).status == "failed"]
    assert failed == ["far-out"]


@pytest.mark.parametrize(
    ("platform", "command", "words"),
    [
        ("win32", r".\build\mine.exe --stdio", [r".\build\mine.exe", "--stdio"]),
        ("win32", r'"C:\My Tools\rx.exe" a\b', [r"C:\My Tools\rx.exe", r"a\b"]),
        ("win32", r"python \\lab\o'neil\rx.py", ["python", r"\\lab\o'neil\rx.py"]),
        ("linux", r"./my\ receiver 'a b'", ["./my receiver", "a b"]),
    ],
)
def test_a_command_is_split_as_its_platform_would(monkeypatch, platform, command, words):
    monkeypatch.setattr("sys.platform", platform)
    assert _words_of(command) == words
