"""A receiver's code tracking design, and the built-in ones."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import attrs

from gbas_air.errors import GbasError
from gbas_air.gnss.signals import LIGHT_MPS
from gbas_air.jit import Floats
from gbas_air.settings import between, choose, one_of, structure
from gbas_air.sim.correlators.measured_filter import Response, as_response, bandwidth_mhz
from gbas_air.sim.correlators.signals import SIGNALS, signal_name

MAX_TAPS = 16
MAX_NAME_LENGTH = 40
_LEAST_L5_BANDWIDTH_MHZ = 10.0  # half of the main lobe


def _discriminator(given: str | Callable[[Floats], float]) -> Any:
    kinds = ("early-minus-late", "double-delta", "taps")
    return given if callable(given) else choose("discriminator", given, kinds)


def _numbers(values: Iterable[float]) -> tuple[float, ...]:
    try:
        return tuple(map(float, values))
    except (TypeError, ValueError):
        raise GbasError(f"taps_chips and weights are lists of numbers, not {values!r}") from None


@attrs.frozen(kw_only=True)
class Design:
    """`Design(name="mine", discriminator="double-delta", spacing_chips=0.05, bandwidth_mhz=24)`."""

    name: str = "design"
    signal: str = attrs.field(default="L1", converter=signal_name)
    """L1 (the C/A code), L5, E1 (as BOC(1,1)), E1-CBOC or E5a."""
    discriminator: Any = attrs.field(default="early-minus-late", converter=_discriminator)
    """Or double-delta, or taps, or a function of an array of the outputs at `taps_chips`."""
    spacing_chips: float = attrs.field(default=0.1, validator=between(0.01, 1.5))
    """From early to late. A double delta's outer pair is twice as far apart."""
    taps_chips: tuple[float, ...] = attrs.field(default=(), converter=_numbers)
    """With `weights`, a discriminator of your own. Early is negative."""
    weights: tuple[float, ...] = attrs.field(default=(), converter=_numbers)
    filter: str = one_of(
        "filter", "butterworth", "bessel", "brick-wall", "measured", default="butterworth"
    )
    filter_order: int = attrs.field(default=6, validator=between(1, 10))
    bandwidth_mhz: float = attrs.field(default=16.0, validator=between(2.0, 400.0))
    """Of the front end, between its two 3 dB points."""
    response: Response = attrs.field(default=(), converter=as_response, repr=False)
    """A measured front end, as rows of MHz, dB and ns. It sets `filter` and `bandwidth_mhz`."""
    loop_bandwidth_hz: float = attrs.field(default=0.5, validator=between(0.01, 2.0))
    """The one-sided noise bandwidth of the loop, which the carrier aids."""
    loop_order: int = attrs.field(default=1, validator=between(1, 2))
    integration_s: float = attrs.field(default=0.02, validator=between(0.001, 0.1))
    """Of each coherent sum."""

    def __attrs_post_init__(self) -> None:
        name = self.name
        if not (isinstance(name, str) and name.strip() and name.isprintable()):
            raise GbasError(f"a design's name must be printable text, not {name!r:.60}")
        if len(name) > MAX_NAME_LENGTH:
            raise GbasError(f"a name has {len(name)} characters; the limit is {MAX_NAME_LENGTH}")
        for key in ("filter_order", "loop_order"):
            if getattr(self, key) % 1:
                raise GbasError(f"{key} must be a whole number, not {getattr(self, key)}")
        self._check_front_end()
        if self.discriminator == "taps" or callable(self.discriminator):
            self._check_taps()
        elif self.taps_chips or self.weights:
            raise GbasError('taps_chips and weights need discriminator = "taps"')
        elif self.discriminator == "double-delta" and self.spacing_chips > 0.5:
            raise GbasError(f"a double delta's spacing_chips ends at 0.5, not {self.spacing_chips}")

    def _check_front_end(self) -> None:
        if self.response:
            width_mhz = bandwidth_mhz(self.response, SIGNALS[self.signal])
            object.__setattr__(self, "filter", "measured")
            object.__setattr__(self, "bandwidth_mhz", width_mhz)
            attrs.validate(self)
        elif self.filter == "measured":
            raise GbasError("a measured filter needs a response")
        if self.band == "L5" and self.bandwidth_mhz < (least := _LEAST_L5_BANDWIDTH_MHZ):
            raise GbasError(f"{self.signal} needs a bandwidth_mhz of at least {least:g}")

    def _check_taps(self) -> None:
        taps, weights = len(self.taps_chips), len(self.weights)
        if callable(self.discriminator):
            if weights or not 2 <= taps <= MAX_TAPS:
                raise GbasError(f"a function needs 2 to {MAX_TAPS} taps_chips, and no weights")
        elif not 2 <= taps == weights <= MAX_TAPS:
            raise GbasError(
                f"give 2 to {MAX_TAPS} taps_chips and as many weights, not {taps} and {weights}"
            )
        if not all(abs(tap) <= 2.0 for tap in self.taps_chips):
            raise GbasError(f"taps_chips must be from -2 to 2, not {list(self.taps_chips)}")
        if weights and not (all(abs(each) <= 1e3 for each in self.weights) and any(self.weights)):
            raise GbasError(f"weights must be from -1000 to 1000 and not all 0: {self.weights}")

    @property
    def chip_m(self) -> float:
        return LIGHT_MPS / SIGNALS[self.signal].chip_rate_hz

    @property
    def band(self) -> str:
        """L1 or L5, which Galileo's E1 and E5a share."""
        return SIGNALS[self.signal].band

    @property
    def loop_time_s(self) -> float:
        """The time constant of a first-order loop of this bandwidth."""
        return 0.25 / self.loop_bandwidth_hz

    @property
    def weighted_taps(self) -> tuple[tuple[float, float], ...]:
        """Each correlator's place in chips, with its weight in the discriminator."""
        if self.discriminator == "taps":
            return tuple(zip(self.taps_chips, self.weights, strict=True))
        half = 0.5 * self.spacing_chips
        outer = ((-2.0 * half, -0.5), (2.0 * half, 0.5))
        return ((-half, 1.0), (half, -1.0), *(outer * (self.discriminator == "double-delta")))


# Pullen 3.1 gives spacings only. One front end and loop for all leaves the correlator to differ.
AIRCRAFT_DESIGNS = (
    Design(name="pac", discriminator="double-delta"),
    Design(name="eml-0.1"),
    Design(name="eml-0.2", spacing_chips=0.2),
    Design(name="eml-1.0", spacing_chips=1.0),
    Design(name="l5", signal="L5", spacing_chips=1.0, bandwidth_mhz=20.0),
)
STATION_DESIGNS = (
    Design(name="station", bandwidth_mhz=20.0),
    Design(name="station-l5", signal="L5", spacing_chips=1.0, bandwidth_mhz=24.0),
)
GALILEO_DESIGNS = (
    Design(name="e1-boc", signal="E1"),
    Design(name="e1-cboc", signal="E1-CBOC"),
    Design(name="e5a", signal="E5a", spacing_chips=1.0, bandwidth_mhz=20.0),
)
BUILT_IN = {each.name: each for each in AIRCRAFT_DESIGNS + GALILEO_DESIGNS + STATION_DESIGNS}
REFERENCE = BUILT_IN["eml-0.1"]  # what GAST D adopted
REFERENCES = {"L1": REFERENCE, "L5": BUILT_IN["l5"]}  # what the echoes are calibrated on


def as_design(given: Design | str | Mapping[str, object], source: str = "design") -> Design:
    """From a built-in name or a table of keys. A table with a built-in's name alters that one."""
    if isinstance(given, Design):
        return given
    if isinstance(given, str):
        try:
            return BUILT_IN[choose("design", given, BUILT_IN)]
        except GbasError as error:
            raise GbasError(f"{source}: {error}") from None
    if not isinstance(given, Mapping):
        raise GbasError(f"{source}: expected a design's name or a table of keys, not {given!r:.60}")
    keys = {str(key).strip().lower().replace("-", "_"): value for key, value in given.items()}
    if len(keys) < len(given):
        raise GbasError(f"{source}: a key is given twice")
    if base := BUILT_IN.get(str(keys.get("name")).strip().lower()):
        keys = attrs.asdict(base) | keys | {"name": base.name}
    return structure(keys, Design, source)
