"""No part of a database's password is shown."""

import json
from pathlib import PurePosixPath, PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadpath.core.passwords import holds_password, without_passwords

ADDRESSES = (
    "postgresql://ann:{}@db.invalid/jobs",
    "postgresql+psycopg://ann:{}@db.invalid:5432/jobs?sslmode=require",
    "--storgae=postgres://ann@corp:{}@db.invalid/jobs",
    "postgresql:/ann:{}@db.invalid/jobs",
    "postgresql//ann:{}@db.invalid/jobs",
    "ann:{}@db.invalid/jobs",
    "postgresql://ann:{}",
    "postgresql://db.invalid:5432/jobs?user=ann&password={}",
    "host=db.invalid password={} user=ann",
)
# No message has these letters, so one that is left over is a leak.
PASSWORDS = st.builds("Q{}Z".format, st.text("QZW@?/:#&=%'\" \\Ж", max_size=12))


@settings(derandomize=True, max_examples=200, deadline=None)
@given(PASSWORDS, st.sampled_from(ADDRESSES), st.sampled_from([str, repr, json.dumps, PurePosixPath]))
def test_no_letter_of_a_password_is_left(password, form, shown):
    # With no host, whatever follows an @ is the host.
    address = form.format(password.replace("@", "") if form.endswith(":{}") else password)
    message = without_passwords(f"unrecognized arguments: {shown(address)}. See the help.", ["check", address])
    assert message.startswith("unrecognized arguments: ") and not set("QZWЖ") & set(message)


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("at postgresql://ann:p@s?s@db/jobs now", [], "at postgresql://ann:***@db/jobs now"),
        ("postgresql://ann:a@db/a is a name", ["postgresql://ann:a@db/a"], "postgresql://ann:***@db/a is a name"),
        ("no host 'horse'", ["postgresql://ann:red@horse?x@db/jobs"], "no host '***'"),
        ("unknown: horse@db/jobs", ["--storage", "postgresql://ann:red", "horse@db/jobs"], "unknown: ***@db/jobs"),
        ("unknown: --password horse", ["--password", "horse"], "unknown: --password ***"),
        (str(PureWindowsPath("postgresql://ann:r/d@db/j")), ["postgresql://ann:r/d@db/j"], r"postgresql:\ann:***@db\j"),
    ],
)
def test_only_the_password_is_masked(text, arguments, expected):
    assert without_passwords(text, arguments) == expected


@pytest.mark.parametrize(
    "word",
    [
        "tcp://127.0.0.1:8786",
        "tcp://[::1]:8786",
        "postgresql://ann@db:5432/jobs",
        "sqlite:///C:/me@work/jobs.db",
        r"C:\Users\me@work\jib.toml",
        "assemblies/jib.py:build",
        "beam=RHS 60x30x2",
    ],
)
def test_other_arguments_are_left_alone(word):
    assert without_passwords(word, [word]) == word and not holds_password(word)
