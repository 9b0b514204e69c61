"""Runs conformance vectors on our receiver, or on any other that speaks the protocol."""

from gbas_air.conformance.black_box.catalogue import load_procedures
from gbas_air.conformance.black_box.judging import Allowance
from gbas_air.conformance.checks import Mismatch
from gbas_air.conformance.external import ExternalReceiver
from gbas_air.conformance.runner import Result, assert_conforms, run_vector
from gbas_air.conformance.snapshot import write_snapshot
from gbas_air.conformance.vectors import Vector, load_vectors

__all__ = [
    "Allowance",
    "ExternalReceiver",
    "Mismatch",
    "Result",
    "Vector",
    "assert_conforms",
    "load_procedures",
    "load_vectors",
    "run_vector",
    "write_snapshot",
]
