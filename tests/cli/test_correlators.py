import json

import pytest


def test_a_comparison_prints_json_and_writes_its_folder(cli, tmp_path):
    summary = cli("correlators", "--hours", 0.5, "--seed", 3, "--no-sweep", "--json").json
    names = [each["name"] for each in summary["designs"]]
    assert names == ["pac", "eml-0.1", "eml-0.2", "eml-1.0", "l5"]
    assert all(0.1 < each["dsigma_sigma_m"] < 1 for each in summary["designs"])
    assert (summary["settings"]["seed"], summary["sweep"]) == (3, None)
    assert summary["settings"]["environment"]["world"] == "typical"
    assert json.loads((tmp_path / "gbas-air-out/summary.json").read_text()) == summary


def test_the_table_quotes_the_paper_only_for_its_own_designs(cli, tmp_path):
    (tmp_path / "mine.toml").write_text('designs = ["eml-0.1", {name = "pac", bandwidth_mhz = 8}]')
    flags = "mine.toml --hours 0.5 --multipath-scale 0.2 --no-sweep --no-report"
    printed = cli("correlators", *flags.split()).stdout
    papers = [line.split()[7] for line in printed.splitlines()[1:3]]
    assert papers == ["0.174", "-"]
    assert "0.2 times the standard's multipath bound" in printed
    assert printed.endswith("Undecided: eml-0.1, pac; more --hours narrow the interval.\n")
    assert not (tmp_path / "gbas-air-out").exists()


def test_each_recording_is_a_receiver(cli, shared):
    files = [shared / "data/nagoya_static" / name for name in ("rover.obs.gz", "base.obs.gz")]
    bases = ("--base", files[1], "--base", "none", "--no-report")
    found = cli("correlators", "--rinex", files[0], "--rinex", files[1], *bases, "--json")
    notes = [" ".join(each["notes"]) for each in found.json["receivers"]]
    assert ["no base" in each for each in notes] == [False, True]
    assert [each["name"] for each in found.json["receivers"]] == ["rover.obs.gz", "base.obs.gz"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [("--base b.obs", "go with --rinex"), ("a.toml --rinex a.obs", "takes no designs file")],
)
def test_flags_that_do_not_go_together_are_refused(cli, flags, message):
    assert message in cli("correlators", *flags.split(), status=2).stderr
