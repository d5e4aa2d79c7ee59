import warnings

import pytest

from veabc.errors import InputError, InputWarning
from veabc.problem.readers.sheets.text import read_lines

WESTERN = ["Müller", "Crêperie à Sète", "Peña", "België", "Tromsø", "Þórshöfn", "São Paulo", "€ 5", "20 °C"]
OTHERS = {"Łódź": "cp1250", "Plzeň": "cp1250", "Склад": "cp1251"}


@pytest.fixture
def read(tmp_path):
    def read(content, encoding=None):
        (tmp_path / "stops.csv").write_bytes(content)
        return read_lines(tmp_path / "stops.csv", encoding)

    with warnings.catch_warnings(action="error"):
        yield read


def lines_with(name):
    return ["id,x,y", "Depot,0,0", f"{name},3,4"]


def saved(name, encoding):
    return "\r\n".join(lines_with(name)).encode(encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_without_a_warning(read, encoding):
    for name in ["Shop", *WESTERN, *OTHERS, "Москва Аптека Магазин Казань", "東京"]:
        assert read(saved(name, encoding)) == lines_with(name)


@pytest.mark.parametrize("name", WESTERN)
def test_one_western_name_is_read_as_windows_1252_with_a_warning(read, name):
    with pytest.warns(InputWarning, match="Windows-1252 was assumed"):
        assert read(saved(name, "cp1252")) == lines_with(name)


def test_a_byte_order_mark_does_not_spoil_the_first_heading_of_a_file_that_is_not_utf_8_after_all(read):
    with pytest.warns(InputWarning, match="Windows-1252 was assumed"):
        assert read(b"\xef\xbb\xbf" + saved("Müller", "cp1252")) == lines_with("Müller")


@pytest.mark.parametrize(("name", "encoding"), OTHERS.items())
def test_another_code_page_is_read_when_it_is_named(read, name, encoding):
    assert read(saved(name, encoding), encoding) == lines_with(name)


def test_an_accent_in_the_last_row_of_a_long_file_counts(read):
    rows = b"stop,1,2\n" * 50_000
    assert read(rows + "Café".encode())[-1] == "Café"
    with pytest.warns(InputWarning, match="Windows-1252 was assumed"):
        assert read(rows + "Café,1,2".encode("cp1252"))[-1] == "Café,1,2"


def test_control_characters_do_not_make_a_short_file_binary(read):
    assert read(b"1,2\r\n\x1a") == read(b"1,2\n" + bytes(100)) == ["1,2"]
    assert read(b"\x1b[32mRoute 1\x1b[0m") == ["\x1b[32mRoute 1\x1b[0m"]


def test_what_cannot_be_decoded_is_refused(read):
    with pytest.raises(InputError, match=r"not text in UTF-8 or Windows-1252.*--encoding"):
        read(saved("Ťažká", "cp1250"))
    with pytest.raises(InputError, match="not text in utf-8"):
        read(saved("Müller", "cp1252"), "utf-8")
    with pytest.raises(InputError, match="unknown encoding 'klingon'"):
        read(b"1,2", "klingon")
