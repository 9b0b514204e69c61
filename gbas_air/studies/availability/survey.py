"""Availability over a day, at one site or many."""

import functools
import operator
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from gbas_air.errors import GbasError
from gbas_air.files import PathLike
from gbas_air.gnss.almanac import Almanac, nominal_almanac
from gbas_air.integrity.projection import Row
from gbas_air.jit import Floats, Ints
from gbas_air.records import Array, Record
from gbas_air.studies.availability.config import AvailabilityStudy
from gbas_air.studies.availability.sweep import Epoch, Model, sweep
from gbas_air.studies.runner import run_chunks
from gbas_air.studies.skies import VERSION, Location, day_s, systems_in, with_systems

MAX_SKIES = 25_000_000  # sites times epochs
MAX_SATELLITES = 60  # an outage is a bit of an integer
SHARES = (0.99, 0.999, 0.9999)
_SITES_A_CHUNK = 4


class SiteRecord(Record):
    latitude_deg: float
    longitude_deg: float
    availability: float
    without_outages: float
    advantaged: int  # the hybrid's only
    disadvantaged: int


@attrs.frozen(eq=False)
class Survey:
    """`sites` is a structured array with a row a site."""

    study: AvailabilityStudy
    almanac: Almanac
    sites: Array[SiteRecord]

    @property
    def summary(self) -> dict[str, Any]:
        """Of a map, availabilities are means over its points, and counts are sums."""
        sites, values = self.sites, self.sites["availability"]
        summary = {
            "version": VERSION,
            "service": self.study.service,
            "systems": systems_in(self.almanac),
            "satellites": len(self.almanac.orbits),
            "sites": len(sites),
            "availability": float(values.mean()),
            "without_outages": float(sites["without_outages"].mean()),
        }
        if len(sites) > 1:
            names, worst = ("latitude_deg", "longitude_deg", "availability"), values.argmin()
            summary["worst"] = {name: float(sites[name][worst]) for name in names}
            # A sum of the outage probabilities may fall a last bit either side of 0.999.
            summary["share_above"] = {str(s): float((values > s + 1e-12).mean()) for s in SHARES}
        if self.study.service == "hybrid":
            summary |= {name: int(sites[name].sum()) for name in ("advantaged", "disadvantaged")}
        return summary


def survey_sites(
    sites: Sequence[Location],
    study: AvailabilityStudy | None = None,
    almanac: Almanac | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    progress: bool = False,
) -> Survey:
    """`survey_sites(conus_sites(), AvailabilityStudy(service="dfree")).summary` (Konno 5-13)."""
    study, almanac = study or AvailabilityStudy(), almanac or nominal_almanac()
    almanac = with_systems(almanac, study.systems)
    if not 0 < (skies := len(sites) * len(day_s(study.step_s))) <= MAX_SKIES:
        raise GbasError(f"sites times epochs must be from 1 to {MAX_SKIES}, not {skies}")
    chunks = [sites[at : at + _SITES_A_CHUNK] for at in range(0, len(sites), _SITES_A_CHUNK)]
    work = functools.partial(_survey_sites, Day.of(study, almanac))
    rows: list[tuple[float, ...]] = run_chunks(
        work,
        chunks,
        operator.add,
        [],
        workers=workers,
        scheduler=scheduler,
        checkpoint=checkpoint,
        progress=progress,
    )
    return Survey(study, almanac, SiteRecord.array(rows))


@attrs.frozen(eq=False)
class Day:
    """What is the same at every site."""

    satellites_m: Floats
    clocks: Ints
    models: Array[Model]
    chances: Floats

    @classmethod
    def of(cls, study: AvailabilityStudy, almanac: Almanac) -> "Day":
        if (count := len(almanac.orbits)) > MAX_SATELLITES:
            raise GbasError(f"the limit is {MAX_SATELLITES} satellites, not {count}")
        # One without the service's signals is as if never in view, but takes its share of outages.
        usable = study.usable(almanac)
        if not usable.orbits:
            raise GbasError(f"no satellite of the almanac has L5, which {study.service} needs")
        clocks = np.unique([name[0] for name in usable.satellites], return_inverse=True)[1]
        satellites_m = usable.positions_m(almanac.time_s + day_s(study.step_s))
        return cls(satellites_m, clocks, study.models(), study.chances(count))

    def at(self, site: Location) -> Array[Epoch]:
        """Each epoch's satellite count, all-in-view VPL and instantaneous availability."""
        epochs = Epoch.zeros(len(self.satellites_m))
        rows = Row.grid(len(self.models), len(self.clocks))
        enu = site.directions(self.satellites_m)
        sweep(enu, self.clocks, self.models, self.chances, rows, epochs)
        epochs["availability"] = np.round(epochs["availability"], 12)
        return epochs


def _survey_sites(day: Day, sites: Sequence[Location]) -> list[tuple[float, ...]]:
    rows = []
    for site in sites:
        epochs = day.at(site)
        without_outages = (epochs["vpl_m"] <= day.models[0].val_m).mean()
        counts = epochs["advantaged"].sum(), epochs["disadvantaged"].sum()
        rows.append((*attrs.astuple(site), epochs["availability"].mean(), without_outages, *counts))
    return rows
