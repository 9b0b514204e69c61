import json


def test_a_monte_carlo_study_prints_json_and_writes_its_folder(cli, tmp_path):
    flags = "--trials 2e4 --seed 3 --dsigma-sigma-m 0.3 --distance-m 4000 --out study --json"
    summary = cli("study", "gradient", *flags.split(), "--no-siting").json
    assert (summary["method"], summary["trials"], summary["seed"]) == ("monte-carlo", 20_000, 3)
    assert {"worst_error_m", "p_hmi", "p_hmi_standard_error"} <= summary.keys()
    assert (summary["settings"]["dsigma_sigma_m"], summary["settings"]["distance_m"]) == (0.3, 4e3)
    assert json.loads((tmp_path / "study/summary.json").read_text()) == summary
    assert (tmp_path / "study/report.html").read_text().count("<figure>") == 3
    assert len(list(tmp_path.glob("study/worst-?.toml"))) == 5


def test_the_default_study_says_that_the_worst_case_fails_and_where_to_site(cli):
    printed = cli("study", "gradient", "--trials", "2e5").stdout
    assert printed.startswith("Not met in the worst case")
    assert "P(HMI) is within its limit" in printed
    assert "Y_EIG 1.6 m, M_EIG 0.3 m/km" in printed


def test_a_grid_without_monitors_is_reported_as_not_met(cli, tmp_path):
    (tmp_path / "few.toml").write_text("speed_mps = [0, 0, 1]\ngradient_mm_km = [500, 500, 1]")
    flags = "--preset coarse --settings few.toml --monitors none --no-siting"
    printed = cli("study", "gradient", *flags.split()).stdout
    assert printed.startswith("Not met")
    assert f"{2 * 7 * 13 * 3 * 46:,} (grid)" in printed


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(cli, tmp_path):
    (tmp_path / "taken").write_text("a file")
    refused = cli("study", "gradient", "--trials", "1e12", "--out", "taken", status=2)
    assert "taken: cannot write there" in refused.stderr
