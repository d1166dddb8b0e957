"""Measuring many designs: in worker processes or on a cluster, with a journal from which a run resumes.

A `Runner` gives a `Record` for each design of a sweep. Its `dispatch` answers a request from the `journal` if it can,
and otherwise from `workers` on this machine or on a Dask `cluster`. Each worker process is `serving` the `tasks`.
A `fingerprint` of the study's files and of loadpath says when journalled results still hold, and a `mirror` copies
them into an Optuna database.
"""

from loadpath.study.running.record import CheckResult, Record
from loadpath.study.running.runner import Runner

__all__ = ["CheckResult", "Record", "Runner"]
