"""Changing values in a study's text."""

import copy
import random
import tomllib

import pytest
from studies import EVERY_KEY, edited

from loadpath import InputError
from loadpath.study.data.documents import set_value
from loadpath.study.files.editing import with_key_renamed, with_values

# The members lie apart, and two of their lines are the same.
STUDY = """# Säule
format = 1

[nodes]
foot = [0,   0, 0]   # on the floor
top = [
  0, 0,
  "1 m",  # high enough
]

[[members]]
From = "foot"
to = "top"
section = { shape = "round_bar", diameter = 1.200 }
material = "S235"

[[loads]]  # the hoist
at = "top"
force = [0, 0, -100]

[[members]]
from = "top"
to = "foot"
material = "S235"
section = "SHS 40x40x2"  # in stock

[limits]
safety_factor = 2
"""


@pytest.mark.parametrize(
    ("key_path", "value", "old", "new"),
    [
        (("nodes", "foot", 1), 5, "[0,   0, 0]", "[0,   5, 0]"),
        (("nodes", "top", 2), "2 m", '"1 m"', '"2 m"'),
        (("members", 0, "from"), "knee", 'From = "foot"', 'From = "knee"'),
        (("members", 0, "section", "diameter"), 12.5, "1.200", "12.5"),
        (("members", 1, "material"), "S355", '"S235"\nsection', '"S355"\nsection'),
        (("members", 1, "section"), "post", '"SHS 40x40x2"', '"post"'),
        (("loads", 0, "case"), "lift", "-100]\n", '-100]\ncase = "lift"\n'),
        (("limits", "safety_factor"), None, "safety_factor = 2\n", ""),
        (("limits", "safety_factor"), 2, "", ""),
        (("search", "seed"), 3, "factor = 2\n", "factor = 2\n\n[search]\nseed = 3\n"),
        (("nodes", "foot"), [0, 0, 7], "[0,   0, 0]", "[0,   0, 7]"),
        (("nodes", "стрела 2"), [1, 2, "3 in"], "enough\n]\n", 'enough\n]\n"стрела 2" = [1, 2, "3 in"]\n'),
        (("members", 2), {"to": "tip"}, "# in stock\n", '# in stock\n\n[[members]]\nto = "tip"\n'),
        (("loads", 0), None, '[[loads]]  # the hoist\nat = "top"\nforce = [0, 0, -100]\n\n', ""),
        (("variables", "t"), {"min": 1}, "format = 1\n", "format = 1\n\n[variables]\nt = { min = 1 }\n"),
        (("limits", "deflection", 0), {"max": 1}, "factor = 2\n", "factor = 2\n\n[[limits.deflection]]\nmax = 1\n"),
    ],
)
def test_nothing_else_changes(key_path, value, old, new):
    assert with_values(STUDY, [(key_path, value)]) == edited(STUDY, (old, new))


# Every way that TOML has to write a table or a list.
AWKWARD = """format = 1 # one
defaults.material = 'S235 # no comment'
defaults . "section" = '''SHS ]
40'''
members = [ # the frame
  { name = "a, \\"b\\"", from = [0, 0, 0], mirror.x = 5, mirror.y = 6 }, # first
  {name="c",to=[1,2,3,]}
]
# about the limits
[[limits.deflection]]
max = 1e3
[limits.deflection.more]
when = 1979-05-27 07:32:00
[ nodes ]
# about a
a = []
b = {}"""


def paths_in(value, path=()):
    yield path, value
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from paths_in(value[key], (*path, key))


def pruned(value):
    if isinstance(value, dict):
        return {key: pruned(inner) for key, inner in value.items() if pruned(inner) not in ([], {})}
    return [pruned(inner) for inner in value] if isinstance(value, list) else value


@pytest.mark.parametrize("text", [STUDY, AWKWARD, EVERY_KEY], ids=["apart", "awkward", "every key"])
def test_any_change_reads_back_and_keeps_the_comments_on_lines_of_their_own(text):
    chance = random.Random(0)
    document = tomllib.loads(text)
    places = list(paths_in(document))[1:]
    comments = [line for line in text.split("\n") if line.startswith("#")]
    for path, old in chance.sample(places, min(len(places), 40)):
        changes = [(path, None), (path, {"k": 'a "b"\n'})]
        if isinstance(old, dict | list):
            changes.append(((*path, "new key" if isinstance(old, dict) else len(old)), {"k": [1, 2.5]}))
        for change in changes:
            if text is AWKWARD and path == ("members", 0, "mirror"):
                continue
            wanted = copy.deepcopy(document)
            set_value(wanted, *change)
            changed = with_values(text, [change])
            assert pruned(tomllib.loads(changed)) == pruned(wanted), change
            assert [line for line in changed.split("\n") if line.startswith("#")] == comments


def test_a_change_that_cannot_be_written_is_refused():
    with pytest.raises(InputError, match="Make it in the text"):
        with_values("a = { b.x = 1, c = 2, b.y = 3 }", [(("a", "b"), None)])


def test_a_key_is_renamed_in_its_place():
    assert with_key_renamed(STUDY, ("nodes", "Foot"), "left foot") == edited(STUDY, ("foot = [", '"left foot" = ['))
    with pytest.raises(InputError, match="is taken"):
        with_key_renamed(STUDY, ("nodes", "foot"), "TOP")
