"""Everything a user can set in the gradient study, and the paper's studies as presets."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import attrs

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.gnss.geodesy import NAUTICAL_MILE_M
from gbas_air.settings import between, choose, read_toml, structure
from gbas_air.smoothing.divergence import GROUND_CCD_SMOOTHING_S

# Least, greatest, and the step of a grid.
Span: TypeAlias = tuple[float, float, float]

MONITORS = ("dsigma", "air-ccd", "ground-ccd", "igm")
DSIGMA_K_FFD = 5.61
SETTINGS_VERSION = 2
MAX_DISTANCE_M = 20e3
# After the first the filters have settled. The second is Indra Navia's satellite that has just
# risen, and what every preset had in version 1 of the settings and checkpoints.
SETTLED_S, RISEN_S = 1200, 410
MAX_STEPS = 10_000
MAX_VALUES = 500
# Close together at an edge, where the gradient monitor goes from blind to certain.
_OFFSETS_M = (100.0, 200.0, 500.0, 1e3, 2e3, 3e3, 4e3, 5e3, 7.5e3, 10e3, 20e3)


def _within(default: float | None, low: float, high: float) -> Any:
    return attrs.field(default=default, validator=between(low, high))


def _each_within(default: tuple[float, ...], low: float, high: float) -> Any:
    def check(owner: Any, field: "attrs.Attribute[Any]", values: tuple[float, ...]) -> None:
        if not (fewest := min(len(default), 1)) <= len(values) <= MAX_VALUES:
            raise GbasError(f"{field.name} must have from {fewest} to {MAX_VALUES} values")
        for value in values:
            between(low, high)(owner, field, value)

    return attrs.field(default=default, converter=tuple, validator=check)


def _span(default: Span, low: float, high: float) -> Any:
    def check(owner: Any, field: "attrs.Attribute[Any]", span: Span) -> None:
        if len(span) != 3 or not (span[0] <= span[1] and 0.0 < span[2] < math.inf):
            raise GbasError(f"{field.name} must be [least, greatest, step over 0], not {span}")
        for value in span[:2]:
            between(low, high)(owner, field, value)
        if (span[1] - span[0]) / span[2] > MAX_STEPS:
            raise GbasError(f"{field.name} has more than {MAX_STEPS} steps")

    return attrs.field(default=default, converter=tuple, validator=check)


def _monitors(names: str | Iterable[str]) -> tuple[str, ...]:
    asked = names.split(",") if isinstance(names, str) else names
    chosen = {choose("monitor", name, (*MONITORS, "none")) for name in asked}
    return tuple(name for name in MONITORS if name in chosen)


@attrs.frozen(kw_only=True)
class GradientConfig:
    """`GradientConfig(distance_m=4000)`. The defaults are Honeywell's Monte Carlo (Pullen 4.4)."""

    # The requirement and the site
    error_limit_m: float = _within(2.75, 0.0, 20.0)
    """A larger range error at the threshold is hazardous."""
    risk_limit: float = _within(1e-9, 1e-30, 0.5)
    """The probability that it may have."""
    prior: float = _within(1.0, 1e-30, 1.0)
    """The probability that there is a wedge at all."""
    distance_m: float = _within(5000.0, 0.0, MAX_DISTANCE_M)
    """From the station's centroid to the landing threshold."""
    duration_s: int = _within(SETTLED_S, 210, SETTLED_S)
    """How long both ends have tracked the satellite at landing. 1200 settles the filters."""

    # The monitors
    monitors: tuple[str, ...] = attrs.field(
        default=("dsigma", "ground-ccd", "igm"), converter=_monitors
    )
    """Those given credit. The paper's results give none to air-ccd."""
    dsigma_sigma_m: float = _within(0.174, 1e-4, 10.0)
    """The fault-free noise of the 100 s minus the 30 s range, which depends on the correlator."""
    dsigma_threshold_m: float | None = _within(None, 0.0, 100.0)
    """None is 5.61 sigmas to the millimetre, which keeps the false alert rate: 0.976 m."""
    dsigma_distance_m: float = _within(3 * NAUTICAL_MILE_M, 1.0, 10 * NAUTICAL_MILE_M)
    """DSIGMA has credit only nearer to the threshold than this."""
    dsigma_window_s: float = _within(1200.0, 0.0, 1200.0)
    """And only for this long before it. 0 suits a receiver that readmits at once."""
    air_ccd_threshold_mps: float = _within(0.0415, 0.0, 10.0)
    """The limit on the aircraft's filtered code-carrier divergence."""
    air_ccd_sigma_mps: float = _within(0.0070, 1e-6, 1.0)
    """Assumed: the threshold over the ground monitor's 5.91. The paper gives none."""
    ground_ccd_threshold_mps: float = _within(0.04078, 0.0, 10.0)
    """The limit on the station's."""
    ground_ccd_sigma_mps: float = _within(0.0069, 1e-6, 1.0)
    """Its fault-free noise."""
    ground_ccd_smoothing_s: float = _within(GROUND_CCD_SMOOTHING_S, 1.0, 1000.0)
    """The time constant of each of its two filters."""
    igm_threshold_mm_km: float = _within(5.54 * 16.7, 0.0, 1e4)
    """The limit of the station's ionospheric gradient monitor."""
    igm_sigma_mm_km: float = _within(26.3, 0.01, 1e3)
    """Its integrity sigma."""
    igm_baseline_m: float = _within(200.0, 1.0, 1300.0)
    """Assumed: the length of its baselines, which are centred on the station."""
    igm_bearings_deg: tuple[float, ...] = _each_within((), -360.0, 360.0)
    """Their directions, east of north. With none given, one lies along every wedge's slope."""
    igm_delay_s: float = _within(1.5, 0.0, 200.0)
    """Assumed: how late it acts. This is the paper's time to alert."""
    readmit_sigmas: float = _within(2.0, 0.0, 100.0)
    """An excluded satellite returns once the statistic has been under this many sigmas..."""
    readmit_delay_s: float = _within(60.0, 0.0, 1200.0)
    """...for this long."""

    # The threat space. Each of the first five is a Span.
    gradient_mm_km: tuple[float, float, float] = _span((200.0, 500.0, 20.0), 1.0, 2000.0)
    """The wedge's slope, in slant delay."""
    width_km: tuple[float, float, float] = _span((25.0, 75.0, 5.0), 1.0, 1000.0)
    """From its low edge to its high one."""
    speed_mps: tuple[float, float, float] = _span((0.0, 250.0, 10.0), -2000.0, 2000.0)
    """Its speed past the station's pierce point, low edge first if positive."""
    beta_deg: tuple[float, float, float] = _span((-180.0, 180.0, 15.0), -360.0, 360.0)
    """The way the delay rises, east of north. The aircraft comes from the north."""
    alpha_deg: tuple[float, float, float] = _span((90.0, 270.0, 15.0), -360.0, 360.0)
    """The station's bearing from the threshold, west of north."""
    max_delay_m: float = _within(50.0, 2.0, 200.0)
    """A wedge that would rise by more is narrowed to rise by this."""
    landing_speeds_kt: tuple[float, ...] = _each_within((161.0, 148.0, 135.0), 60.0, 200.0)
    """Each names a speed profile of Pullen's Table 2."""
    edge_offsets_m: tuple[float, ...] = _each_within(
        (*(-each for each in reversed(_OFFSETS_M)), 0.0, *_OFFSETS_M), -1e6, 1e6
    )
    """A grid's timings: how far up the slope the station is from each edge, at landing."""

    def __attrs_post_init__(self) -> None:
        if self.igm_baseline_m > min(1e3 * self.width_km[0], self._narrowest_cap_m):
            raise GbasError("igm_baseline_m must not be longer than the narrowest wedge is wide")

    @property
    def _narrowest_cap_m(self) -> float:
        return self.max_delay_m / (1e-6 * self.gradient_mm_km[1])

    def threshold_and_sigma(self, monitor: str) -> tuple[float, float]:
        """A monitor's, in the unit of its statistic."""
        dsigma_m = self.dsigma_threshold_m
        if dsigma_m is None:
            dsigma_m = round(DSIGMA_K_FFD * self.dsigma_sigma_m, 3)
        return {
            "dsigma": (dsigma_m, self.dsigma_sigma_m),
            "air-ccd": (self.air_ccd_threshold_mps, self.air_ccd_sigma_mps),
            "ground-ccd": (self.ground_ccd_threshold_mps, self.ground_ccd_sigma_mps),
            "igm": (self.igm_threshold_mm_km, self.igm_sigma_mm_km),
        }[monitor]

    def readmit_level(self, monitor: str) -> float:
        """Never above the threshold: a monitor does not readmit what it would exclude."""
        threshold, sigma = self.threshold_and_sigma(monitor)
        return min(threshold, self.readmit_sigmas * sigma)


PRESETS = {
    "monte-carlo": GradientConfig(),  # Figure 15
    "honeywell": GradientConfig(  # Table 3
        width_km=(25.0, 200.0, 25.0), speed_mps=(-750.0, 750.0, 10.0), beta_deg=(-90.0, 90.0, 15.0)
    ),
    "indra-navia": GradientConfig(  # Table 4 and section 4.3.2.1
        beta_deg=(-90.0, 90.0, 15.0),
        alpha_deg=(0.0, 360.0, 15.0),
        ground_ccd_threshold_mps=0.02464,
        ground_ccd_sigma_mps=0.0043,
        dsigma_window_s=50.0,
        duration_s=RISEN_S,
    ),
    # About a twentieth of Honeywell's points. Negative beta only mirrors positive.
    "coarse": GradientConfig(
        width_km=(25.0, 75.0, 50.0),
        speed_mps=(-250.0, 250.0, 10.0),
        beta_deg=(0.0, 90.0, 15.0),
    ),
}


def gradient_config(
    preset: str = "monte-carlo", path: PathLike | None = None, **changes: Any
) -> GradientConfig:
    """A preset, changed by a TOML file and then by keywords: `gradient_config("honeywell")`."""
    config = PRESETS[choose("preset", preset, PRESETS)]
    if path is not None:
        config = _overlaid(config, read_toml(path), path)
    return attrs.evolve(config, **changes)


def _overlaid(config: GradientConfig, table: Mapping[str, Any], path: PathLike) -> GradientConfig:
    values = attrs.asdict(config)
    try:
        given = {choose("key", key, [*values, "version"]): value for key, value in table.items()}
    except GbasError as error:
        raise GbasError(f"{path}: {error}") from None
    if len(given) < len(table):
        raise GbasError(f"{path}: a key is given twice")
    if (version := given.pop("version", 1)) not in (1, SETTINGS_VERSION):
        raise GbasError(f"{path}: version {version!r}; this release reads 1 and {SETTINGS_VERSION}")
    if version == 1:
        values["duration_s"] = RISEN_S
    return structure(values | given, GradientConfig, path)
