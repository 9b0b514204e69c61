"""Compares receiver correlator designs, from the correlation peak to the GAST D verdict."""

from gbas_air.sim.correlators.correlation import discriminator
from gbas_air.sim.correlators.deformation import Deformation, deformation_errors_m
from gbas_air.sim.correlators.design import Design
from gbas_air.sim.correlators.environment import Environment
from gbas_air.sim.correlators.interference import Interference
from gbas_air.studies.correlators.comparison import Comparison, compare_designs
from gbas_air.studies.correlators.config import CorrelatorStudy, load_designs
from gbas_air.studies.correlators.measured import measure_receivers
from gbas_air.studies.correlators.report import write_comparison, write_receivers

__all__ = [
    "Comparison",
    "CorrelatorStudy",
    "Deformation",
    "Design",
    "Environment",
    "Interference",
    "compare_designs",
    "deformation_errors_m",
    "discriminator",
    "load_designs",
    "measure_receivers",
    "write_comparison",
    "write_receivers",
]
