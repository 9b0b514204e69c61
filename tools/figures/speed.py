"""Prints the table of docs/speed.md: `python -m tools.figures.speed [-k WORDS]`.

It takes about ten minutes, and needs RTKLIB's rnx2rtkp. Arguments go to pytest.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"
REFERENCE, RTKLIB, NUMPY = (
    f"{{ratio:.0f}} times {peer}" for peer in ("the reference", "`rnx2rtkp`", "plain numpy")
)
PAIRS = ("fujisawa_drive", "nagoya_static", "geonet_static", "rosalia_forest")
FRAME = "{median_us:.0f} µs; {p99_9_us:.0f} µs"
# Benchmark: what it measures, the target, our figure, and the peer's. `s` is the best time.
ROWS = {
    "run[gast-c]": ("`run`, an epoch of GAST C", "15 µs", "{us:.1f} µs", REFERENCE),
    "run[gast-d]": ("`run`, GAST D", "15 µs; 100 times", "{us:.1f} µs", REFERENCE),
    "run[hybrid]": ("`run`, hybrid", "25 µs; 100 times", "{us:.1f} µs", REFERENCE),
    "run_with_galileo": ("`run`, hybrid, 24 satellites with Galileo", "15 µs", "{us:.1f} µs", ""),
    "step[gast-c]": ("`receive_vdb` and `step`, GAST C", "50 µs", "{us:.0f} µs", ""),
    "step[gast-d]": ("The same, GAST D", "50 µs", "{us:.0f} µs", ""),
    "step[hybrid]": ("The same, hybrid", "50 µs", "{us:.0f} µs", ""),
    **{
        f"replay_in_a_warm_process[{name}]": (f"Replay, {name}", "10 times", "{ms:.1f} ms", RTKLIB)
        for name in PAIRS
    },
    **{
        f"replay_of_minutes_as_a_whole_process[{name}]": (
            f"Replay, {name}, as a process",
            "1.5 times as long",
            "{s:.2f} s",
            "{times_as_long:.2f} times as long as `rnx2rtkp`",
        )
        for name in PAIRS[:2]
    },
    "replay_of_a_day_at_1_hz_as_a_whole_process": (
        "Replay, a day at 1 Hz, as a process",
        "5 times; 500 MB",
        "{s:.1f} s; {peak_mb:.0f} MB",
        RTKLIB,
    ),
    "replay_of_ten_times_the_input": (
        "That day against a tenth of it",
        "10 times as long",
        "{time_ratio:.1f} times; the tenth takes {tenth_peak_mb:.0f} MB",
        "",
    ),
    "reading_a_day_at_1_hz[None]": ("Reading RINEX, L1", "200 MB/s", "{mb_per_s:.0f} MB/s", RTKLIB),
    "reading_a_day_at_1_hz[L5]": ("The same with L5", "200 MB/s", "{mb_per_s:.0f} MB/s", RTKLIB),
    "a_warm_command[--help]": ("`--help`", "0.3 s", "{s:.2f} s", ""),
    "fly_with_its_report_as_a_process": ("`fly` with its report", "4 s", "{s:.1f} s", ""),
    "the_first_flight_with_nothing_compiled": ("The first `fly` ever", "20 s", "{s:.0f} s", ""),
    "a_warm_command[conform]": ("`conform`", "20 s", "{s:.1f} s", ""),
    "ten_minutes_of_frames_at_60_hz[gast-d-False]": (
        "A 60 Hz frame, GAST D: median; 99.9 %",
        "100 µs; 1 ms",
        FRAME,
        "",
    ),
    "ten_minutes_of_frames_at_60_hz[hybrid-True]": (
        "The same, hybrid under a front",
        "100 µs; 1 ms",
        FRAME,
        "",
    ),
    "the_whole_flight_at_60_hz": (
        "A frame of `circuit`: median; worst",
        "worst 2 ms",
        "{median_us:.0f} µs; {worst_us:.0f} µs",
        "",
    ),
    "memory_over_ten_hours_at_60_hz": (
        "Memory after 1 and 10 hours of frames",
        "flat",
        "{after_1_hour_mb:.1f} and {after_10_hours_mb:.1f} MB",
        "",
    ),
    "screening_a_day_of_1440_epochs[sigma-vig]": ("Screening a day", "10 s", "{s:.1f} s", NUMPY),
    "screening_a_day_of_1440_epochs[targeted]": ("The same, targeted", "120 s", "{s:.0f} s", ""),
    "the_conus_map_at_two_degrees": ("The CONUS map at 2°", "10 s", "{s:.1f} s", NUMPY),
    "the_default_comparison_with_its_sweep_and_report": (
        "`correlators` with its report",
        "30 s",
        "{s:.0f} s",
        "",
    ),
    "monte_carlo_on_one_core[dsigma,ground-ccd,igm]": (
        "Gradient study, approaches a second a core",
        "500,000",
        "{approaches_per_s:,.0f}",
        NUMPY,
    ),
    "monte_carlo_on_one_core[dsigma,air-ccd,ground-ccd,igm]": (
        "The same with the airborne CCD",
        "500,000",
        "{approaches_per_s:,.0f}",
        NUMPY,
    ),
    "peak_memory_from_1e6_to_1e8_trials": (
        "Its memory at 1e6 and 1e8 trials",
        "flat",
        "{mb_at_1e6:.0f} and {mb_at_1e8:.0f} MB",
        "",
    ),
}


def print_table(benchmarks):
    found = {each["name"].removeprefix("test_"): each for each in benchmarks}
    print("| What | Target | Measured | Beside its peer |\n| --- | --- | --- | --- |")
    for name, cells in ROWS.items():
        if name in found:
            best_s = found[name]["stats"]["min"]
            figures = found[name]["extra_info"] | {"s": best_s, "ms": 1e3 * best_s}
            print(f"| {' | '.join(cell.format(**figures) for cell in cells)} |")


def main():
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder, "results.json")
        command = [sys.executable, "-m", "pytest", "-q", BENCHMARKS, "--benchmark-json", results]
        status = subprocess.run([*command, "--benchmark-quiet", *sys.argv[1:]], check=False)
        print_table(json.loads(results.read_text() or "{}").get("benchmarks", []))
    return status.returncode


if __name__ == "__main__":
    sys.exit(main())
