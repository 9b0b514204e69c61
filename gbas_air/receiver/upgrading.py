"""A receiver saved in version 1, moved into today's records."""

from typing import Any

from gbas_air import saving
from gbas_air.gnss.satellites import sets_from_bits
from gbas_air.receiver.output import SERVICE_NAMES


def from_version_1(body: dict[str, Any]) -> dict[str, Any]:
    """Each record picks its own fields, so most need only be shown where those were."""
    radio, flight = body["radio"], body["flight"]
    approach, latest_approach = saving.parted(radio["approaches"], 2)
    vetted = sets_from_bits(flight["bam_passed_for"], len(SERVICE_NAMES))
    return {
        **body,
        "radio": {
            **radio,
            "approach": approach,
            "latest_approach": latest_approach,
            "corrections": radio,
        },
        "sky": flight,
        "motion": flight,
        "region": {**flight, "inside": flight["in_region"], "vetted": vetted},
        "gast_d": {
            "liftoff_s": flight["liftoff_s"],
            "active": flight["gast_d_active"],
            "lost": flight["gast_d_lost"],
            "watches": flight["channels"],
        },
        "inconsistency": {"time_s": flight["inconsistent_s"]},
        "output": flight["output"],
    }
