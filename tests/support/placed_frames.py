"""Short frame studies of steel, with no weight."""

from studies import written

from loadpath.analysis.beams.evaluation import evaluate
from loadpath.analysis.beams.fidelity import TRIAL
from loadpath.study.files.reading import load_study

E = 210e3
HEAD = 'format = 1\nself_weight = false\ndefaults = { material = "S235", section = "SHS 40x40x3" }\n'


def frame_study(folder, text, head=HEAD):
    return written(folder, head + text, "frame.toml")


def built(folder, text, head=HEAD, **given):
    study = load_study(frame_study(folder, text, head))
    return study.design(study.values(given))


def checks_of(design):
    return {check.name: check for check in evaluate(design, TRIAL).checks}


def ends_of(member):
    return member.start.position.round(6).tolist(), member.end.position.round(6).tolist()
