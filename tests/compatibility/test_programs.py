"""The first promise: a program written against a release keeps working."""

import argparse
import ast
import dataclasses
import functools
import importlib
import inspect
import json
import pkgutil
import re
import runpy

import pytest
from paths import RELEASE_0_1_0

import loadpath
from loadpath.cli.arguments import parser

BY_POSITION = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
BY_NAME = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
ENTRY = re.compile(r"(?P<name>[\w.:]+)(?P<parameters>\(.*\))?(?: is (?P<bases>.*))?")


def listed_lines(file):
    lines = (RELEASE_0_1_0 / file).read_text(encoding="utf-8").splitlines()
    return [line for line in lines if not line.startswith("#")]


@functools.cache
def classes_by_name():
    """Annotations are text, and may name a class that is imported only for typing."""
    classes = {}
    for package in (loadpath, importlib.import_module("parts")):
        for _, name, _ in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if (not name.endswith("__main__") and ".analysis.solids." not in name) or name.endswith("solids.result"):
                members = inspect.getmembers(importlib.import_module(name), inspect.isclass)
                classes |= {key: value for key, value in members if value.__module__ == name}
    return classes


def class_in(annotation):
    names = re.findall(r"\w+", str(annotation))
    return next((classes_by_name()[name] for name in names if name in classes_by_name()), None)


def attributes_of(cls):
    """Those that only an instance has, each with its annotation."""
    attributes = {}
    for base in reversed(cls.__mro__[:-1]):
        initialiser = vars(base).get("__init__")
        if inspect.isfunction(initialiser) and not dataclasses.is_dataclass(base):
            attributes |= dict.fromkeys(re.findall(r"self\.(\w+)(?::.*)? = ", inspect.getsource(initialiser)))
        attributes |= inspect.get_annotations(base)
    return attributes


def member_of(cls, name):
    """The member, and the class that it gives. Raises AttributeError if there is none."""
    if cls is None:
        raise AttributeError(name)
    if name in attributes_of(cls):
        return None, class_in(attributes_of(cls)[name])
    member = getattr(cls, name)
    if isinstance(member, property | functools.cached_property):
        return None, given_by(getattr(member, "fget", None) or member.func)
    if inspect.isfunction(inspect.getattr_static(cls, name)):
        return member.__get__(object()), given_by(member)
    return member, given_by(member)


def imported(path):
    module, name = path.split(":")
    namespace = {}
    exec(f"from {module} import {name}", namespace)
    value = namespace[name]
    return value, value if inspect.isclass(value) else given_by(value)


def given_by(function):
    return class_in(getattr(function, "__annotations__", {}).get("return"))


def broken_calls(old_parameters, function):
    """Why some call that the old parameters took would now fail, or mean something else."""
    old = ast.parse(f"def old{old_parameters}: ...").body[0].args
    signature = inspect.signature(function)
    by_position = [name for name, parameter in signature.parameters.items() if parameter.kind in BY_POSITION]
    old_by_position = [argument.arg for argument in (*old.posonlyargs, *old.args)]
    first_named = len(old.posonlyargs)
    if by_position[first_named : len(old_by_position)] != old_by_position[first_named:]:
        yield f"its parameters {old_by_position} have become {by_position}"
    by_name = {name for name, parameter in signature.parameters.items() if parameter.kind in BY_NAME}
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.VAR_KEYWORD and (keywords := class_in(parameter.annotation)):
            by_name |= set(keywords.__annotations__)  # as in Unpack[Keywords]
    for argument in (*old.args, *old.kwonlyargs):
        if argument.arg not in by_name:
            yield f"{argument.arg} cannot be given by name"
    kinds = {parameter.kind for parameter in signature.parameters.values()}
    if old.vararg and inspect.Parameter.VAR_POSITIONAL not in kinds:
        yield f"it takes no *{old.vararg.arg}"
    if old.kwarg and inspect.Parameter.VAR_KEYWORD not in kinds:
        yield f"it takes no **{old.kwarg.arg}"
    required = old_by_position[: len(old_by_position) - len(old.defaults)]
    required_names = [
        argument.arg for argument, default in zip(old.kwonlyargs, old.kw_defaults, strict=True) if not default
    ]
    try:
        signature.bind(*required, **dict.fromkeys(required_names))
    except TypeError as error:
        yield str(error)


def losses(lines):
    """What the listed names no longer offer, a line for each."""
    holders = []  # for each depth of indent, a label and the class whose members are listed under it
    for line in lines:
        depth = (len(line) - len(line.lstrip())) // 2
        for entry in ENTRY.finditer(line):
            name = entry["name"]
            label = f"{holders[depth - 1][0]}.{name}" if depth else name
            try:
                value, gives = member_of(holders[depth - 1][1], name) if depth else imported(name)
            except (AttributeError, ImportError):
                holders[depth:] = [(label, None)]
                yield f"{label}: gone"
                continue
            holders[depth:] = [(label, gives)]
            if entry["parameters"]:
                faults = broken_calls(entry["parameters"], value) if callable(value) else ["cannot be called"]
                yield from (f"{label}: {fault}" for fault in faults)
            for base in (entry["bases"] or "").split():
                if base not in [ancestor.__name__ for ancestor in value.__mro__]:
                    yield f"{label}: not caught as {base}"


def test_every_name_of_the_first_release_is_offered():
    lines = listed_lines("names.txt")
    assert sum(":" in line for line in lines) == 269
    assert list(losses(lines)) == []


@pytest.mark.parametrize(
    ("lines", "loss"),
    [
        (["loadpath.solid:verify"], "gone"),
        (["loadpath:Check", "  demand load"], "Check.load: gone"),
        (["loadpath:check(study)", "  mass_kg weight"], "check.weight: gone"),
        (["loadpath:check(parameters, study=...)"], "have become"),
        (["loadpath:check(study, *, html=...)"], "html cannot be given by name"),
        (["loadpath:check(study=...)"], "missing a required argument"),
        (["loadpath:export(study, *, blade=...)"], "blade cannot be given by name"),
        (["loadpath:InputError is ValueError"], "not caught as ValueError"),
    ],
)
def test_a_loss_is_noticed(lines, loss):
    assert any(loss in line for line in losses(lines))


def arguments_now():
    main = parser()
    (commands,) = (action for action in main._actions if isinstance(action, argparse._SubParsersAction))
    arguments = {}
    for command, command_parser in {"-": main, **commands.choices}.items():
        actions = [action for action in command_parser._actions if action is not commands]
        positionals = [action for action in actions if not action.option_strings]
        arguments |= {(command, f"argument{number}"): action for number, action in enumerate(positionals, start=1)}
        arguments |= {(command, flag): action for action in actions for flag in action.option_strings}
    return arguments


def test_every_command_line_of_the_first_release_is_taken():
    now = arguments_now()
    were_required = set()
    for line in listed_lines("commands.txt"):
        command, name, counts, need, *choices = line.split()
        action = now[command, name]
        fewest, most = map(int, counts.split(".."))
        takes = {None: (1, 1), "?": (0, 1), "*": (0, 99), "+": (1, 99)}.get(action.nargs, (action.nargs, action.nargs))
        assert takes[0] <= fewest and most <= takes[1], line
        assert action.choices is None or (choices and set(choices) <= set(action.choices)), line
        if need == "required":
            were_required.add(action)
    old_commands = {line.split()[0] for line in listed_lines("commands.txt")}
    assert {
        action for (command, _), action in now.items() if action.required and command in old_commands
    } <= were_required


def test_a_program_of_the_first_release_gives_what_it_gave(capsys):
    runpy.run_path(str(RELEASE_0_1_0 / "program.py"))
    then = json.loads((RELEASE_0_1_0 / "program.json").read_text(encoding="utf-8"))
    assert json.loads(capsys.readouterr().out) == pytest.approx(then, rel=1e-3)
