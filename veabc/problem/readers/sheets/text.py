"""Read a file's bytes, within a size limit, and decode them into lines of text."""

import codecs
import re
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

from veabc.errors import InputError, InputWarning

MAX_BYTES = 16 * 2**20
MAX_BYTES_WITH_MATRIX = 300 * 2**20
_HEAD_BYTES = 2**16
_BLOCK_BYTES = 2**20

ZIP_SIGNATURE = b"PK\3\4"
_BINARY_FORMATS = {
    ZIP_SIGNATURE: "a spreadsheet or zip file",
    b"\xd0\xcf\x11\xe0": "a spreadsheet in the old .xls format, or one with a password",
    b"\x1f\x8b": "compressed with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"%PDF-": "a PDF",
    b"PAR1\x15": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
    b"MATLAB 5.0 MAT": "a MATLAB file",
}

# Windows-1252 is the only code page here, because a few names are too little text to tell code pages apart: with more
# of them, French or Spanish names are often read as Polish or Russian. Digits and the known headings are ASCII in every
# code page, so the wrong one can only misspell a name.
_DETECTED_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# chardet would call a short file binary for DOS's Ctrl-Z, or for the escapes and backspaces in a terminal's output.
_CONTROLS_AS_SPACES = bytes.maketrans(b"\x1a\x1b\b", b"   ")

_LOOKALIKES = {
    "\N{ZERO WIDTH NO-BREAK SPACE}": "",
    # The same byte-order mark, in a damaged UTF-8 file that could only be read as Windows-1252.
    "\N{ZERO WIDTH NO-BREAK SPACE}".encode().decode("cp1252"): "",
    "\N{ZERO WIDTH SPACE}": "",
    "\N{NO-BREAK SPACE}": " ",
    "\N{NARROW NO-BREAK SPACE}": " ",
    "\N{MINUS SIGN}": "-",
    "\N{FORM FEED}": " ",
    "\N{FULLWIDTH LEFT PARENTHESIS}": "(",
    "\N{FULLWIDTH RIGHT PARENTHESIS}": ")",
}
# A workbook writes a control character as its code, such as _x000D_ for a carriage return. openpyxl leaves these in,
# and so they also reach DataFrames and the CSV files that are made from those.
_ESCAPED_CONTROLS = re.compile(r"(?:_x00(?:[01][0-9A-Fa-f]|20)_)+(\r?\n)?")


def read_lines(path: Path, encoding: str | None = None) -> list[str]:
    """Return the lines of a text file. The encoding is detected unless one is given."""
    return decode_lines(path, read_bytes(path), encoding)


def decode_lines(path: Path, content: bytes, encoding: str | None) -> list[str]:
    """Return the lines of a file's content, whichever line endings it has. `path` only names the file in messages."""
    return list(iterate_lines(path, content, encoding))


def iterate_lines(path: Path, content: bytes, encoding: str | None) -> Iterator[str]:
    """Yield the lines of `decode_lines` a block at a time, so that a fault in a large matrix is found at once."""
    decode = _decoder(path, content, encoding)
    has_text = False
    position = 0
    unfinished = last_line = ""
    while position < len(content):
        # The blocks grow with a line that does not end, which would otherwise be copied once for each of them.
        end = position + max(_BLOCK_BYTES, len(unfinished))
        text = replace_lookalikes(unfinished + decode(content[position:end], end >= len(content)))
        position = end
        # What may be the end of the file is held back. DOS marked that with Ctrl-Z.
        body = text.rstrip("\x1a\0\r\n ")
        if "\0" in body:
            raise InputError(f"{path} is not a text file")
        has_text = has_text or bool(body.strip())
        *lines, last_line = re.split(r"\r?\r\n|\r|\n", body) if "\r" in body else body.split("\n")
        unfinished = last_line + text[len(body) :]
        if has_text or position < len(content):
            yield from lines
    if not has_text:
        raise InputError(f"{path} is empty")
    yield last_line


def replace_lookalikes(text: str) -> str:
    """Drop invisible characters, and replace those that look like a space, a minus or a bracket with the ASCII one."""
    for lookalike, replacement in _LOOKALIKES.items():
        text = text.replace(lookalike, replacement)
    if "_x00" in text:
        return _ESCAPED_CONTROLS.sub(lambda match: match[1] or " ", text)
    return text


def read_bytes(path: Path, is_matrix: bool = False) -> bytes:
    """Return a file's content, or refuse it if it is too large. A file that may hold a matrix has a higher limit."""
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            # A workbook is checked again when its sheets are known. EXPLICIT announces the matrix of a VRPLIB file.
            may_hold_matrix = (
                is_matrix or head.startswith(ZIP_SIGNATURE) or b"EXPLICIT" in head.replace(b"\0", b"").upper()
            )
            limit = MAX_BYTES_WITH_MATRIX if may_hold_matrix else MAX_BYTES
            if file.seekable():
                # Joining the head to the rest would hold the file in memory twice.
                file.seek(0)
                head = b""
            # A pipe has no size, so the read is bounded too.
            if path.stat().st_size <= limit and len(content := head + file.read(limit + 1)) <= limit:
                return content
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from error
    raise too_large_error(str(path))


def too_large_error(what: str) -> InputError:
    """Return the error for a file that is over the size limit."""
    limits = f"{MAX_BYTES >> 20} MiB, or {MAX_BYTES_WITH_MATRIX >> 20} MiB with a matrix"
    return InputError(f"{what} is too large: the limit is {limits}")


def _decoder(path: Path, content: bytes, given_encoding: str | None) -> Callable[[bytes, bool], str]:
    """Return a function that takes the content's next block and whether that is the last, and returns its text."""
    for signature, description in _BINARY_FORMATS.items():
        if content.startswith(signature):
            raise InputError(f"{path} is {description}, not text. Save it as CSV or plain text.")
    encoding = given_encoding or _detect_encoding(_telling_part(content))
    if encoding is None:
        raise _not_text_error(path, "UTF-8 or Windows-1252")
    try:
        # This also refuses the codecs that are not for text, such as base64.
        "".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(f"unknown encoding '{encoding}'") from error
    if encoding == "cp1252" and not given_encoding:
        warnings.warn(
            f"{path} is not UTF-8, so Windows-1252 was assumed. If names are garbled, give --encoding, such as "
            "cp1251 for Cyrillic (instances.encoding in a run).",
            InputWarning,
            2,
        )
    name = codecs.lookup(encoding).name
    if name in ("utf-16", "utf-32") and not content.startswith((codecs.BOM_LE, codecs.BOM_BE, codecs.BOM_UTF32_BE)):
        # Python takes this byte order for a whole file without a mark, but refuses to do so for a block.
        name += "-le"
    decoder = codecs.getincrementaldecoder(name)()

    def decode(block: bytes, is_last: bool) -> str:
        try:
            return decoder.decode(block, is_last)
        except UnicodeError as error:
            raise _not_text_error(path, encoding) from error

    return decode


def _telling_part(content: bytes) -> bytes:
    """Return the content or, of a large matrix, the first blocks that are not plain ASCII. Detection is slow."""
    if len(content) <= MAX_BYTES:
        return content
    for start in range(0, len(content), _BLOCK_BYTES):
        block = content[start : start + _BLOCK_BYTES]
        if not block.isascii() or b"\0" in block:
            return content[start : start + 2 * _BLOCK_BYTES]
    return content[:_HEAD_BYTES]


def _detect_encoding(content: bytes) -> str | None:
    # The import is here so that a run on the bundled benchmarks does not wait for it.
    import chardet

    return chardet.detect(
        content.translate(_CONTROLS_AS_SPACES),
        # The only accent may be in the last row, so the whole file is examined, up to any zeros that pad its end.
        max_bytes=max(1, len(content.rstrip(b"\0"))),
        include_encodings=_DETECTED_ENCODINGS,
        no_match_encoding=None,
        prefer_superset=False,
        compat_names=False,
    )["encoding"]


def _not_text_error(path: Path, encoding: str) -> InputError:
    return InputError(
        f"{path} is not text in {encoding}. Name its encoding with --encoding (instances.encoding in a run)."
    )
