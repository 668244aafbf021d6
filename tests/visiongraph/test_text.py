import pytest

from visiongraph.errors import InputError
from visiongraph.text import read_text, text_and_style, write_text

MARKED = "utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"
STYLES = [("utf-8", ""), ("cp1252", ""), *((encoding, "\ufeff") for encoding in MARKED)]
SHORT = "é", "Süd\n", "5 €\n", "car\nbœuf\n", "text: café\n", '<a label="niño"/>'


@pytest.mark.parametrize(("encoding", "mark"), STYLES)
def test_a_short_file_with_one_accent_is_read_and_saved_unchanged(tmp_path, caplog, encoding, mark):
    path = tmp_path / "short.txt"
    for text in SHORT:
        path.write_bytes(data := (mark + text).replace("\n", "\r\n").encode(encoding))
        read, style = text_and_style(path)
        write_text(path, read, style)
        assert (read, path.read_bytes()) == (text, data)
    assert ("read as Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(("encoding", "mark"), STYLES)
def test_an_empty_file_is_read_without_a_warning(tmp_path, caplog, encoding, mark):
    (path := tmp_path / "empty.txt").write_bytes(mark.encode(encoding))
    assert (read_text(path), caplog.text) == ("", "")


@pytest.mark.parametrize(
    "text", ["Ã©", "人", "+AGE-\n", "ID3\nGolf\n", '<?xml version="1.0" encoding="latin-1"?>é']
)
def test_valid_utf8_is_never_taken_for_anything_else(tmp_path, text):
    (path := tmp_path / "classes.txt").write_bytes(text.encode())
    assert read_text(path) == text


@pytest.mark.parametrize("encoding", MARKED)
def test_unicode_needs_no_byte_order_mark(tmp_path, encoding):
    (path := tmp_path / "classes.txt").write_bytes("café\n".encode(encoding))
    assert read_text(path) == "café\n"


@pytest.mark.parametrize(("encoding", "word"), [("windows-1251", "человек"), ("gbk", "汽车")])
def test_xml_is_read_in_the_encoding_that_it_declares(tmp_path, encoding, word):
    text = f'<?xml version="1.0" encoding="{encoding}"?><a label="{word}"/>'
    (path := tmp_path / "labels.xml").write_bytes(text.encode(encoding))
    assert read_text(path) == text


@pytest.mark.parametrize("data", [bytes(range(256)), b"\0\0\0 ftypisom\0\0\2\0", bytes(100)])
def test_binary_data_is_refused(tmp_path, data):
    (path := tmp_path / "labels.txt").write_bytes(data)
    with pytest.raises(InputError, match="not a text file"):
        read_text(path)


@pytest.mark.parametrize(
    "data",
    ["Müller\nTür\n".encode("cp850"), b"\xef\xbb\xbfZo\xc3\xab caf\xe9\n", b"\xff\xfea\1b"],
)
def test_no_encoding_is_guessed_and_a_byte_order_mark_is_binding(tmp_path, data):
    (path := tmp_path / "classes.txt").write_bytes(data)
    with pytest.raises(InputError, match="save it as UTF-8"):
        read_text(path)
