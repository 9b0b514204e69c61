"""The report of a run, and each of its plots as a matplotlib figure."""

from gbas_air.report.comparison import plot_comparison, write_comparison
from gbas_air.report.document import write_report
from gbas_air.report.error_plots import plot_deviations, plot_errors, plot_stanford
from gbas_air.report.receiver_plots import plot_monitors, plot_service
from gbas_air.report.satellite_plots import plot_satellites, plot_sky

__all__ = [
    "plot_comparison",
    "plot_deviations",
    "plot_errors",
    "plot_monitors",
    "plot_satellites",
    "plot_service",
    "plot_sky",
    "plot_stanford",
    "write_comparison",
    "write_report",
]
