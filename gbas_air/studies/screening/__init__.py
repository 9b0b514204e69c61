"""What geometry screening costs over a day (Seo, section IV)."""

from gbas_air.studies.screening.day import ScreenedDay, ScreeningStudy, screen_day
from gbas_air.studies.skies import Location, load_constellation

__all__ = ["Location", "ScreenedDay", "ScreeningStudy", "load_constellation", "screen_day"]
