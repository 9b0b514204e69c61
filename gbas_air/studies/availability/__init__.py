"""Long-term availability of each service, weighted over satellite outages (Konno 5.2)."""

from gbas_air.studies.availability.config import AvailabilityStudy
from gbas_air.studies.availability.region import box_sites, conus_sites
from gbas_air.studies.availability.survey import Survey, survey_sites
from gbas_air.studies.skies import Location, load_constellation

__all__ = [
    "AvailabilityStudy",
    "Location",
    "Survey",
    "box_sites",
    "conus_sites",
    "load_constellation",
    "survey_sites",
]
