"""From a file's bytes to its lines, whatever system saved it."""

import codecs
import re
import warnings
from pathlib import Path

from veabc.errors import InputError, InputWarning

MOST_BYTES = 16 * 2**20
MOST_BYTES_WITH_MATRIX = 300 * 2**20
_HEAD_BYTES = 2**16
# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
ZIP_MARK = b"PK\3\4"
_NOT_TEXT = {
    ZIP_MARK: "a spreadsheet or zip file",
    b"\xd0\xcf\x11\xe0": "a spreadsheet in the old .xls format, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
}
_PLAIN = {"\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2212": "-", "\f": " "}
_PLAIN |= {"\uff08": "(", "\uff09": ")"}


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    return as_lines(path, read_bytes(path), encoding)


def as_lines(path: Path, content: bytes, encoding: str | None) -> list[str]:
    # Ctrl-Z closed files under DOS.
    text = plain(_decode(path, content, encoding)).rstrip("\x1a\0\r\n ")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    if not text.strip():
        raise InputError(f"{path} is empty")
    return re.split(r"\r?\r\n|\r|\n", text) if "\r" in text else text.split("\n")


def plain(text: str) -> str:
    """Without the signs that only look like a space, a minus or nothing."""
    for odd, usual in _PLAIN.items():
        text = text.replace(odd, usual)
    return text


def read_bytes(path: Path, is_matrix: bool = False) -> bytes:
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            # A workbook's own limit depends on its sheets.
            is_matrix = is_matrix or head.startswith(ZIP_MARK) or b"EXPLICIT" in head.replace(b"\0", b"").upper()
            limit = MOST_BYTES_WITH_MATRIX if is_matrix else MOST_BYTES
            # A pipe has no size, so the read is bounded too.
            if path.stat().st_size <= limit and len(content := head + file.read(limit)) <= limit:
                return content
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    raise too_large(str(path))


def too_large(what: str) -> InputError:
    limits = f"{MOST_BYTES >> 20} MiB, or {MOST_BYTES_WITH_MATRIX >> 20} MiB with a matrix"
    return InputError(f"{what} is too large: the limit is {limits}")


def _decode(path: Path, content: bytes, encoding: str | None) -> str:
    for start, kind in _NOT_TEXT.items():
        if content.startswith(start):
            raise InputError(f"{path} is {kind}, not text. Save it as CSV or plain text.")
    encoding = encoding or _marked_encoding(content)
    # Whatever the code page, digits and headings are ASCII: a wrong guess can only misspell an id.
    for attempt in [encoding] if encoding else ["utf-8", "cp1252"]:
        try:
            text = content.decode(attempt)
        except LookupError as error:
            raise InputError(f"unknown encoding '{attempt}'") from error
        except UnicodeError:
            continue
        if attempt == "cp1252" and not encoding:
            warnings.warn(
                f"{path} is not UTF-8, so Windows-1252 was assumed. If names are garbled, give --encoding, such as "
                "cp1251 for Cyrillic (instances.encoding in a run).",
                InputWarning,
                2,
            )
        return text
    raise InputError(
        f"{path} is not text in {encoding or 'UTF-8 or Windows-1252'}. "
        "Name its encoding with --encoding (instances.encoding in a run)."
    )


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if head[offset::2].count(0) > len(head) / 4 > head[1 - offset :: 2].count(0):
            return encoding
    return None
