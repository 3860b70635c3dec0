import pytest

from snowcore.common.text import decode, parse_json, read_text
from snowcore.schemas.errors import InputError


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_usual_encodings_and_line_ends(encoding):
    assert decode("Søndre gate\r\nÅsvägen\r".encode(encoding), "x") == "Søndre gate\nÅsvägen\n"


def test_a_guessed_code_page_is_announced(caplog):
    text = "name\nулица Ленина\nСоветская улица\nпроспект Победы\n"
    assert decode(text.encode("cp1251"), "a.csv") == text
    assert "a.csv is not UTF-8, and was read as cp1251" in caplog.text


def test_a_code_page_whose_letters_end_in_a_backslash():
    assert decode("さっぽろ駅前通り ソラ橋".encode("cp932"), "x") == "さっぽろ駅前通り ソラ橋"


def test_one_stray_byte_does_not_garble_the_rest(caplog):
    assert decode("Søndre Ås\n".encode() + b"\xe9", "a.csv") == "Søndre Ås\n\ufffd"
    assert "a.csv: line 2: a letter is not UTF-8" in caplog.text


def test_text_that_is_not_in_the_named_encoding_names_the_line():
    with pytest.raises(InputError, match="x: line 2: not utf-8 text"):
        decode(b"a\n\xe5s", "x", encoding="utf-8")


def test_brackets_in_strings_do_not_count_as_nesting():
    assert parse_json('["\\"' + "[" * 100 + '"]', "x") == ['"' + "[" * 100]
    with pytest.raises(InputError, match="limit of 64 levels"):
        parse_json("[" * 65 + "]" * 65, "x")


def test_a_folder_a_binary_file_and_a_large_file_are_refused(tmp_path):
    (tmp_path / "a").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)))
    with pytest.raises(InputError, match="is not a file"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="not a text file"):
        read_text(tmp_path / "a")
    with pytest.raises(InputError, match="past the limit"):
        read_text(tmp_path / "a", most_bytes=10)
