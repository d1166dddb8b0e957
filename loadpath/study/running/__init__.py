"""Measuring many designs: in worker processes or on a cluster, with a journal from which a run resumes."""

from loadpath.study.running.record import CheckResult, Record
from loadpath.study.running.runner import Runner

__all__ = ["CheckResult", "Record", "Runner"]
