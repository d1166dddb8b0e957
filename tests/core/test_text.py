"""Text files in the encodings that editors save."""

import pytest

from loadpath.core.errors import InputError
from loadpath.core.text import MAX_BYTES, read_text

WESTERN = 'name = "Säule größe à côté"\nsection = "RHS 80 × 40 × 2"\nyield = "235 N/mm²"\ntilt = "5°"\nx = "1½ in"\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    (tmp_path / "a.toml").write_bytes(WESTERN.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "a.toml") == WESTERN


@pytest.mark.parametrize(
    ("encoding", "words"), [("cp1251", "стойка"), ("cp932", "表の柱"), ("cp1250", "słup"), ("gbk", "立柱")]
)
def test_other_code_pages_pass_in_comments_only(tmp_path, encoding, words):
    path = tmp_path / "a.toml"
    path.write_bytes(f'# {words}\nx = "a#b"  # {words}\ny = 2\n'.encode(encoding))
    assert [line.split(" #")[0].strip() for line in read_text(path).splitlines()[1:]] == ['x = "a#b"', "y = 2"]
    path.write_bytes(f'y = 2\nx = "#1 {words}"\n'.encode(encoding))
    with pytest.raises(InputError, match="line 2 is in an unknown code page"):
        read_text(path)


def test_an_inch_mark_of_another_code_page_is_not_read_as_a_half(tmp_path):
    (tmp_path / "a.toml").write_bytes('x = "1˝"'.encode("cp1250"))
    with pytest.raises(InputError, match="line 1"):
        read_text(tmp_path / "a.toml")


def test_what_is_not_text(tmp_path):
    (tmp_path / "picture").write_bytes(bytes(range(256)))
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    for name, cause in (("picture", "not a text file"), ("huge", "limit"), ("none", "cannot be read"), ("", "folder")):
        with pytest.raises(InputError, match=cause):
            read_text(tmp_path / name)
