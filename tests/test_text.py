import codecs
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from invdesign.errors import InputError
from invdesign.text import read_text, suggest

SAMPLE = 'goals = "20 ± 0.5 dB"\nrotation = "45°"\n'


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    [
        *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be"),
        *("cp1252", "cp1250", "cp1251", "cp437", "cp850", "mac_roman", "gbk", "cp932", "cp949"),
    ],
)
def test_text_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    path = tmp_path / "file"
    path.write_bytes(SAMPLE.replace("\n", newline).encode(encoding))
    assert read_text(path) == SAMPLE


def test_accented_names_do_not_change_the_code_page(tmp_path):
    text = "# Søren Sørensen, Muñoz\n" + SAMPLE
    (tmp_path / "file").write_bytes(text.encode("cp1252"))
    assert read_text(tmp_path / "file") == text


def test_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "coupler.toml").touch()
    with pytest.raises(InputError, match=r"copler\.toml: no such file.*'coupler\.toml'"):
        read_text(tmp_path / "copler.toml")


def test_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)


def test_size_limit_is_exact(tmp_path):
    (tmp_path / "file").write_bytes(b"x" * 2048)
    assert len(read_text(tmp_path / "file", 2048)) == 2048
    with pytest.raises(InputError, match="larger than the limit"):
        read_text(tmp_path / "file", 2047)


@pytest.mark.parametrize(
    ("data", "cause"),
    [(b"PK\x03\x04\x14\0\x06\0zipped data", "not a text file"), (codecs.BOM_UTF16_LE + b"a\0b", "damaged")],
)
def test_what_is_not_text_is_refused(tmp_path, data, cause):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file")


@given(st.binary(max_size=60))
def test_any_bytes_give_clean_text_or_our_error(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "bytes"
    path.write_bytes(data)
    try:
        text = read_text(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert not set(text) & {"\r", "\0"}


def test_suggestion_is_made_only_for_a_near_word():
    assert "'Spacing'" in suggest("spaceing", ["Spacing", "wall"])
    assert suggest("colour", ["Spacing", "wall"]) == ""


def test_a_small_file_takes_little_memory(tmp_path):
    (path := tmp_path / "small.txt").write_text("x" * 100_000, encoding="utf-8")
    tracemalloc.start()
    text = read_text(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert len(text) == 100_000 and peak < 1_000_000
