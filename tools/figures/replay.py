"""Prints the tables of docs/replay.md: `python -m tools.figures.replay ../shared/data`."""

import itertools
import json
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gbas_air.jit import Floats
from gbas_air.receiver.config import SERVICES
from gbas_air.runs.replay.replaying import replay
from gbas_air.runs.results.gathering import Run

PAIRS = ("fujisawa_drive", "nagoya_static", "geonet_static", "pasaia_static", "rosalia_forest")
FOREST, WITH_GALILEO = PAIRS[-1], (*PAIRS[:2], "pasaia_static")
OPEN_SKY_AT_1_HZ = PAIRS[:2]


def replay_pair(folder: Path, **options: Any) -> Run:
    facts = json.loads((folder / "truth.json").read_text())
    files = {role: folder / name for role, name in facts["files"].items()}
    return replay(**files, base_ecef_m=facts["base_ecef_m"], truth=folder / "truth.json", **options)


def accuracy(run: Run) -> list[object]:
    summary, errors = run.summary, run.summary["errors"]
    return [
        f"{summary['valid_epochs']} of {summary['epochs']}",
        f"{errors['horizontal_95_m']:.2f}",
        f"{errors['vertical_95_m']:.2f}",
        f"{summary['vpl_m']['median']:.1f}",
        errors["over_bound"],
    ]


def pair_rows(data: Path) -> Iterator[list[object]]:
    for name in PAIRS:
        theirs = json.loads((data / name / "truth.json").read_text())["rtklib_dgps"]
        rtklib = f"{theirs['horizontal_95_m']:.2f}, {theirs['vertical_95_m']:.2f}"
        yield [name, *accuracy(replay_pair(data / name)), rtklib]


def service_rows(data: Path) -> Iterator[list[object]]:
    for name in OPEN_SKY_AT_1_HZ:
        for service in SERVICES[1:]:
            run = replay_pair(data / name, service=service, second_band="L2")
            yield [name, service, _active(run), *accuracy(run)]


def l5_rows(data: Path) -> Iterator[list[object]]:
    for name, service, systems in itertools.product(WITH_GALILEO, ("dfree", "ifree"), ("G", "GE")):
        run = replay_pair(data / name, service=service, second_band="L5", systems=systems)
        yield [name, f"{service}, {systems}", _active(run), *accuracy(run)]


def _active(run: Run) -> str:
    return ", ".join(f"{each} {count}" for each, count in run.summary["services"].items())


def forest_rows(data: Path) -> Iterator[list[object]]:
    unheld = {"receiver": {"inconsistent_hold_s": 0.0}}
    for service in SERVICES:
        plain = replay_pair(data / FOREST, service=service)
        scale = plain.summary["residuals"]["suggested_sigma_scale"]
        others = ({"settings": unheld}, {"sigma_scale": scale})
        runs = [plain, *(replay_pair(data / FOREST, service=service, **each) for each in others)]
        counts = [
            (run.summary["valid_epochs"], run.summary["errors"]["over_bound"]) for run in runs
        ]
        yield [service, *(f"{valid}, {over}" for valid, over in counts), scale]


def monitor_rows(data: Path) -> Iterator[list[object]]:
    for name in OPEN_SKY_AT_1_HZ:
        gast_d, dual = (replay_pair(data / name, service=each) for each in ("gast-d", "hybrid"))
        limits, single, both = gast_d.summary["receiver"], gast_d.table, dual.table.satellites
        above_mask = single.satellites.elevation_deg >= limits["mask_deg"]
        for title, values, threshold in (
            ("DSIGMA, m", single.satellites.dsigma_m, limits["dsigma_threshold_m"]),
            ("D_V, m", single.d_v_m, limits["position_dsigma_threshold_m"]),
            (
                "Airborne CCD, mm/s",
                1e3 * single.satellites.ccd_mps[above_mask],
                1e3 * limits["ccd_threshold_mps"],
            ),
            (
                "Airborne ionosphere rate / threshold",
                both.iono_rate_mps / both.iono_rate_threshold_mps,
                1.0,
            ),
            ("Residual test / threshold", single.residual_chi2 / single.residual_threshold, 1.0),
        ):
            yield [name, title, *_statistics(values, threshold)]
        for title, monitor in (
            ("Ground CCD, mm/s", "ccd"),
            ("Ground ionosphere rate, mm/s", "iono_rate"),
        ):
            seen = [each for each in dual.summary["ground_monitors"] if each["monitor"] == monitor]
            peak = 1e3 * max(each["peak"] for each in seen)
            alarms, frames = (sum(each[key] for each in seen) for key in ("alarms", "frames"))
            yield [name, title, "", f"{peak:.3g}", "by elevation", f"{alarms} of {frames}"]


def _statistics(values: Floats, threshold: float) -> list[str]:
    sizes = np.abs(values[np.isfinite(values)])
    over = f"{(sizes > threshold).sum()} of {len(sizes)}"
    return [f"{np.sqrt(np.mean(sizes**2)):.2g}", f"{sizes.max():.3g}", f"{threshold:g}", over]


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")
    print()


def main(data: Path) -> None:
    figures = ("Valid epochs", "H95", "V95", "Median VPL", "Over the bound")
    print_table(("Pair", *figures, "RTKLIB H95, V95"), pair_rows(data))
    print_table(("Service", "As it comes", "No hold", "Scaled", "Scale"), forest_rows(data))
    print_table(("Pair", "Selected", "Active epochs", *figures), service_rows(data))
    print_table(("Pair", "Selected", "Active epochs", *figures), l5_rows(data))
    print_table(("Pair", "Statistic", "RMS", "Largest", "Threshold", "Over it"), monitor_rows(data))


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/data"))
