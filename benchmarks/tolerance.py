"""What one sample of a tolerance study costs, against one trial of a search of the same study, in one process.

python benchmarks/tolerance.py [STUDY ...] [--trials 100] [--samples 100] [--in-full 10]

A search is run, and then a tolerance study of its best design with the default scatter. Both begin with no joint
solved, and the samples' time includes the nominal design's. Both are run again with their joints known, the samples
with other random numbers. The first few samples are also analysed in full, as `check` would, to show the error of the
short cuts. Times are of the processor. The exit status is 1 if a sample costs over three trials.
"""

import argparse
import itertools
import sys
import time
from dataclasses import replace
from unittest import mock

from threadpoolctl import threadpool_limits

from loadpath.analysis.shells import response_cache
from loadpath.design.fastenings import MadeFastenings
from loadpath.search import minimise
from loadpath.study.files.reading import load_study
from loadpath.study.problem import problem_of
from loadpath.study.samples import AT_JOINTS, sample_of
from loadpath.study.sweeps.plan import plan_of

LIMIT = 3.0
MIN_UTILISATION = 0.3  # of the checks whose error is given


def seconds_each(function, arguments):
    began = time.process_time()
    for each in arguments:
        function(*each)
    return (time.process_time() - began) / len(arguments)


def searched(study, trials):
    """The best values, and the seconds of one trial with no joint known and with all."""
    problem = problem_of(replace(study, is_costed=study.objective == "cost"), study.values(), ())
    asked = []
    spent = []

    def measure(values, active_set):
        began = time.process_time()
        outcome = problem.measure(values, active_set)
        spent.append(time.process_time() - began)
        asked.append((values, active_set))
        return outcome

    response_cache.forget_responses()
    result = minimise(replace(problem, measure=measure, estimate=None), trials=trials, seed=0)
    best, _ = result.ranked[0]
    return {**study.values(), **best}, sum(spent) / len(spent), seconds_each(problem.measure, asked)


def samples_of(study, nominal, count, seed):
    plan = plan_of(study, study.written(nominal), method="tolerance", samples=count, seed=seed)
    return [(study, study.values(design), nominal) for design in plan.designs()]


def errors(study, nominal, samples):
    """The seconds of one sample in full, the greatest errors at joints and elsewhere, and the verdicts that differ."""
    held = replace(study, made=MadeFastenings(study.evaluate(nominal).fastenings))
    began = time.process_time()
    in_full = [held.evaluate(values) for _, values, _ in samples]
    seconds = (time.process_time() - began) / len(samples)
    greatest = {True: (0.0, ""), False: (0.0, "")}
    other_verdicts = 0
    for exact, sample in zip(in_full, itertools.starmap(sample_of, samples), strict=True):
        found = {check.identity: check.utilisation for check in sample.checks}
        other_verdicts += exact.feasible != sample.feasible
        for check in exact.checks:
            if check.utilisation > MIN_UTILISATION:
                at_joint = check.kind in AT_JOINTS
                error = abs(found.get(check.identity, 0.0) / check.utilisation - 1)
                greatest[at_joint] = max(greatest[at_joint], (error, check.name))
    return seconds, greatest[True], greatest[False], other_verdicts


def compare(name, options):
    study = replace(load_study(name), ranges=())
    study.evaluate(study.values())  # so that nothing is imported or compiled while it is timed
    nominal, new_trial, known_trial = searched(study, options.trials)
    response_cache.forget_responses()
    samples = samples_of(study, nominal, options.samples, seed=0)
    new_sample = seconds_each(sample_of, samples)
    known_sample = seconds_each(sample_of, samples_of(study, nominal, options.samples, seed=1))
    ratios = new_sample / new_trial, known_sample / known_trial
    print(f"{study.name}: {options.trials} trials, and {options.samples} samples of {study.written(nominal)}")
    for title, trial, sample in (("no joint", new_trial, new_sample), ("its joints", known_trial, known_sample)):
        print(f"  {title} known: trial {1e3 * trial:.0f} ms, sample {1e3 * sample:.0f} ms, ratio {sample / trial:.2f}")
    if options.in_full:
        seconds, at_joints, elsewhere, other_verdicts = errors(study, nominal, samples[: options.in_full])
        print(f"  in full: sample {1e3 * seconds:.0f} ms, or {seconds / known_trial:.0f} trials with joints known")
        print(f"  of {options.in_full} samples, {other_verdicts} have the other verdict in full")
        for title, (error, check) in (("at joints", at_joints), ("elsewhere", elsewhere)):
            print(f"  greatest error {title}: {100 * error:.1f} % ({check or 'none'})")
    return max(ratios)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("studies", nargs="*", default=["workbench"])
    parser.add_argument("--trials", type=int, default=100)
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--in-full", type=int, default=10)
    options = parser.parse_args()
    # Joints that earlier runs left on the disk would flatter whichever was run before.
    no_disk = mock.Mock(**{"load.return_value": None})
    with threadpool_limits(1), mock.patch.object(response_cache, "DISK", no_disk):
        return int(max([compare(name, options) for name in options.studies]) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
