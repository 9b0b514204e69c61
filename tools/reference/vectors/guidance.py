"""Alert limits, deviations and ARINC 429 words."""

from collections.abc import Iterator

import numpy as np

from ..fields import Record
from ..geodesy import to_geodetic
from ..guidance import Approach
from .broadcast import EXAMPLES
from .checks import Computed, Vector, computation, near

TOULOUSE = EXAMPLES[0]["messages"][0]["data_sets"][0]
DEVIATIONS = {
    **dict.fromkeys(("lateral_m", "vertical_m", "val_m", "lal_m"), Computed(0.002)),
    **dict.fromkeys(("threshold_distance_m", "threshold_height_m"), Computed(0.002)),
    **dict.fromkeys(("lateral_ddm", "vertical_ddm"), Computed(2e-5)),
}


def alert_limits() -> Iterator[Vector]:
    for id, where, height_m, distance_m, val_m, lal_m in (
        ("runway", "at the threshold", 15, 0, 10, 40),
        ("before-rise", "just short of where they start to grow", 60, 860, 10, 40),
        ("after-rise", "just past where they start to grow", 62, 890, 10.09983, 40.066),
        ("before-cap", "just short of their caps", 400, 7400, 42.536, 68.71),
        ("after-cap", "just past their caps", 415, 7600, 43.35, 69.15),
    ):
        yield computation(
            f"alert-limits-{id}",
            f"VAL and LAL {where}",
            "alert-limits",
            "alert_limits",
            {"path_height_m": height_m, "path_distance_m": distance_m}
            | {"fasval_m": 10, "faslal_m": 40},
            {"val_m": near(val_m, 0.001), "lal_m": near(lal_m, 0.001)},
        )


def deviations() -> Iterator[Vector]:
    def case(
        id: str, title: str, rules: str, place: list[float], figures: Record, **changes: object
    ) -> Vector:
        inputs = dict(zip(("latitude_deg", "longitude_deg", "height_m"), place, strict=True))
        inputs = {"fas": TOULOUSE | changes} | inputs
        expect = DEVIATIONS | figures
        return computation(f"deviations-{id}", title, rules, "deviations", inputs, expect)

    def at(x: float, y: float, z: float) -> list[float]:
        approach = Approach(TOULOUSE)
        place = to_geodetic(approach.threshold + np.array([x, y, z]) @ approach.axes)
        return [round(place[0], 10), round(place[1], 10), round(place[2], 4)]

    def ddm(lateral: float, vertical: float) -> Record:
        return {"lateral_ddm": near(lateral, 1e-5), "vertical_ddm": near(vertical, 1e-5)}

    # The DDM figures of the first three come from a third implementation.
    rules = "deviations deviation-signs path-point"
    title = "Over the threshold at the crossing height"
    yield case("on-path", title, rules, [43.6441075, 1.34594, 214.35], ddm(0, 0))
    title = "Left and high: both DDM are positive"
    yield case("left-high", title, rules, [43.68, 1.31, 500], ddm(0.06088, 0.06428))
    title = "Right and low: both DDM are negative"
    yield case("right-low", title, rules, [43.65, 1.339, 250], ddm(-0.06216, -0.10720))
    full_scale = {"lateral_ddm": near(0.155, 1e-5)}
    title = "The course width at the threshold is 0.155 DDM"
    yield case("course-width", title, "deviations", at(-0.01, 105, 17), full_scale)
    title = "Runway number 0 makes the course width 38 m"
    yield case("heliport", title, "course-width-38", at(-0.01, 38, 17), full_scale, runway_number=0)
    title = "A crossing height in feet, on a steeper path"
    steeper = {"tch": 50.0, "tch_unit": "ft", "glide_path_angle_deg": 4.5}
    yield case("feet", title, "deviations", at(-2000, -20, 160), {}, **steeper)

    # 2 km out, twice full scale is 320.6 m to the side, and 183.0 m up.
    widest = {"val_m": near(43.35, 0.001), "lal_m": near(69.15, 0.001)}
    for id, where, place, figures in (
        ("nearly-off-course", "Just inside twice full scale laterally", at(-2000, -314, 120), {}),
        ("off-course", "Just outside twice full scale laterally", at(-2000, -327, 120), widest),
        ("nearly-too-high", "Just inside twice full-scale fly-down", at(-2000, 0, 181.8), {}),
        ("too-high", "Just outside twice full-scale fly-down", at(-2000, 0, 184.2), widest),
        ("far-too-low", "Over twice full-scale fly-up", at(-2000, 0, 40), {}),
    ):
        title = f"{where} the limits are {'' if figures else 'not '}at their widest"
        yield case(id, title, "limits-off-course", place, figures)
    title = "DDM is clipped to the range of its word"
    yield case("clipped", title, "ddm-clipping", at(-2000, -900, 400), ddm(-0.4, 0.8))
    held = {"val_m": near(10, 0.001), "lal_m": near(40, 0.001)}
    title = "Past the threshold the limits stay at FASVAL and FASLAL"
    yield case("roll-out", title, "limits-on-runway", at(2500, 4, 3), held)


def words() -> Iterator[Vector]:
    table = ("published", "ARINC 429 Part 1-17, Table 6-27.")
    rounded = ("closed-form", "ARINC 429 Table 6-27 prints 216 steps; 0.021 rounds to 215.")
    for label, what, value, span, bits, word, source in (
        ("174", "-0.125 DDM", -0.125, 0.8, 12, "FD80003E", table),
        ("116", "51 NM", 51.0, 128, 15, "E6600072", table),
        ("117", "600 ft", 600, 2048, 11, "64B000F2", table),
        ("114", "-85 degrees", -85, 180, 12, "78720032", table),
        ("173", "0.021 DDM", 0.021, 0.4, 12, "E0D700DE", rounded),
    ):
        yield computation(
            f"arinc-{label}",
            f"Label {label} holding {what}",
            "arinc-429-word",
            "arinc429_word",
            {"label": label, "value": value, "range": span, "bits": bits},
            {"word": word},
            *source,
        )
    yield computation(
        "arinc-position",
        "Coarse and fine words of a northern latitude and a western longitude",
        "arinc-429-position",
        "arinc429_position",
        {"latitude_deg": 43.6441075, "longitude_deg": -74.1687},
        {"word_110": "63E12512", "word_120": "65A8000A"}
        | {"word_111": "F9684092", "word_121": "E01C008A"},
        "reference",
    )


def vectors() -> Iterator[Vector]:
    for part in (alert_limits, deviations, words):
        yield from part()
