"""The pages that go with an export: one for the bench, and one for each procedure."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from gbas_air.conformance.black_box.expecting import Script
from gbas_air.conformance.black_box.stimuli.airport import FREQUENCY_MHZ
from gbas_air.conformance.black_box.stimuli.clock import START_S, START_UP_S
from gbas_air.conformance.vectors import Vector
from gbas_air.files import read_text
from gbas_air.formats.buses.fix import utc
from gbas_air.gnss.time import week_and_tow

_BENCH = Path(__file__).with_name("bench.md")


def _start() -> str:
    week, tow_s = week_and_tow(START_S)
    return f"GPS week {week}, {tow_s:g} s ({utc(START_S)} UTC)"


def bench_page(procedures: Sequence[Vector]) -> str:
    rows = (
        f"| [{each.id}]({each.id}/instructions.md) | {each.standing} | {each.title} |"
        for each in procedures
    )
    return read_text(_BENCH).format(start=_start(), start_up=START_UP_S, rows="\n".join(rows))


def procedure_page(vector: Vector, run: Script, navigation: Mapping[str, float]) -> str:
    liftoff = "Keep the air/ground discrete at ground"
    if run.liftoff_s < run.end_s:
        liftoff = f"Set the air/ground discrete to air at {run.liftoff_s:g} s"
    later = "".join(f" Broadcast `{name}` from {at:g} s." for name, at in navigation.items() if at)
    rows = (
        f"| {each.from_s:g} | {each.to_s:g} | {each.words} | "
        f"{', '.join(f'`{check.output}`' for check in each.checks if not check.unless)} |"
        for each in sorted(run.statements, key=lambda each: each.from_s)
    )
    lines = [
        f"# {vector.id}\n",
        f"{vector.title}. {vector.content['note']}".rstrip() + "\n",
        f"Rules: {', '.join(f'`{each}`' for each in vector.rules)} (standing: {vector.standing}).",
        "[The bench's page](../README.md) says how to set up the generators.\n",
        "## Steps\n",
        f"1. Load `gps.nav`, the trajectory and `ranges.csv` into the GNSS generator.{later}",
        f"2. Load `messages.csv` into the VDB generator, on {FREQUENCY_MHZ:.3f} MHz.",
        f"3. Reset the receiver, select {run.service.upper().replace('-', ' ')}, and tune channel "
        f"{run.channel}. {liftoff}.",
        f"4. Start both generators at {_start()}, and run for {run.end_s:g} s.",
        "5. Save the receiver's outputs as `log.csv` in this folder.\n",
        "## What must show\n",
        "Each change may show later by the latency allowance.\n",
        "| From (s) | To (s) | What | Outputs |",
        "| --- | --- | --- | --- |",
        *rows,
    ]
    return "\n".join(lines) + "\n"
