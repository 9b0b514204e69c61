"""GAST D validation over the ionospheric threat space (Pullen, sections 2 and 4)."""

from gbas_air.studies.gradient.config import GradientConfig, gradient_config
from gbas_air.studies.gradient.outputs import write_gradient_study
from gbas_air.studies.gradient.result import GradientCase, GradientResult
from gbas_air.studies.gradient.scenarios import case_scenario
from gbas_air.studies.gradient.siting import GradientSiting, gradient_siting
from gbas_air.studies.gradient.study import gradient_study, worst_gradient_cases

__all__ = [
    "GradientCase",
    "GradientConfig",
    "GradientResult",
    "GradientSiting",
    "case_scenario",
    "gradient_config",
    "gradient_siting",
    "gradient_study",
    "worst_gradient_cases",
    "write_gradient_study",
]
