"""A workbook's zip file, whose parts are measured before openpyxl parses them.

A few kilobytes can unpack to millions of tags, and openpyxl builds an object for each. Counting bytes is far
faster than parsing, and near enough for limits that no ordinary workbook comes close to.
"""

import re
from collections.abc import Callable
from io import BytesIO
from typing import IO, Any
from zipfile import ZipFile

from veabc.errors import InputError
from veabc.problem.readers.sheets.text import MAX_BYTES, MAX_BYTES_WITH_MATRIX, too_large_error

MOST_SHEETS = 1000
MOST_ROW_BYTES = 2 * 2**20
# Such as styles and empty cells.
MOST_TAGS_WITHOUT_VALUE = 500_000
# A cell, its formula and its value each have a tag that opens and one that closes.
_TAGS_OF_A_VALUE = 6
_VALUE_ENDS = (b"/v>", b"/t>", b":v>", b":t>")
_CHUNK_BYTES = 2**17
_MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_INDEX = "xl/workbook.xml"
_OTHER_ARCHIVES = {"content.xml": "an OpenDocument file", "xl/workbook.bin": "a binary workbook (.xlsb)"}


class CheckedArchive(ZipFile):
    """`matrices_among` picks the titles of those sheets that may be as large as a matrix."""

    def __init__(self, origin: str, content: bytes, matrices_among: Callable[[list[str]], list[str]]) -> None:
        super().__init__(BytesIO(content))
        self._origin, self._measured, self._merged = origin, dict[str, int](), dict[str, set[bytes]]()
        if _INDEX not in (names := self.namelist()):
            kind = next((kind for name, kind in _OTHER_ARCHIVES.items() if name in names), None)
            advice = f"{kind}, which is not read. Save it as .xlsx or CSV." if kind else "a zip file. Unpack it."
            raise InputError(f"{origin} is {advice}")
        with super().open(_INDEX) as index:
            titles = re.findall(r'sheet [^>]*?\bname="([^"]*)"', index.read(2**20).decode(errors="replace"))
        # The sizes that an archive states can be trusted, since zipfile unpacks no more than those.
        limit = MAX_BYTES_WITH_MATRIX if matrices_among(titles) else MAX_BYTES
        if sum(member.file_size for member in self.infolist()) > limit:
            raise too_large_error(f"{origin}, unpacked,")
        if len(titles) > MOST_SHEETS:
            raise self._too_large(f"it has more than {MOST_SHEETS:,} sheets")

    def open(self, name: Any, *arguments: Any, **keywords: Any) -> IO[bytes]:
        if name not in self._measured:
            with super().open(name) as part:
                self._measure(name, part)
        return super().open(name, *arguments, **keywords)

    def merged_cells(self, name: str) -> list[str]:
        """Such as E2:E3. openpyxl gives them only if it loads a sheet whole."""
        self.open(name).close()
        return sorted(area.decode() for area in self._merged[name])

    def _measure(self, name: str, part: IO[bytes]) -> None:
        is_sheet = re.search(rb"[<:]worksheet\s", part.read(1000)) is not None
        part.seek(0)
        elsewhere, tags, unbroken = sum(self._measured.values()), 0, 0
        merged, end = self._merged.setdefault(name, set()), b""
        while chunk := part.read(_CHUNK_BYTES):
            merged.update(_MERGED.findall(end + chunk))
            end = chunk[-100:]
            if b"<!ENTITY" in chunk:
                raise InputError(f"{self._origin} defines XML entities, which no spreadsheet program writes")
            tags += _tags_without_value(chunk)
            if elsewhere + tags > MOST_TAGS_WITHOUT_VALUE:
                raise self._too_large(f"it has more than {MOST_TAGS_WITHOUT_VALUE:,} styles, empty cells and the like")
            # A sheet is held in memory a row at a time, and any other part whole.
            unbroken = 0 if is_sheet and b"row" in chunk else unbroken + len(chunk)
            if is_sheet and unbroken > MOST_ROW_BYTES:
                raise self._too_large(f"a row takes more than {MOST_ROW_BYTES >> 20} MiB")
            if unbroken > MAX_BYTES:
                raise self._too_large(f"its part {name} takes more than {MAX_BYTES >> 20} MiB")
        self._measured[name] = tags

    def _too_large(self, cause: str) -> InputError:
        return InputError(f"{self._origin}, unpacked, is too large: {cause}. Copy the values to a new workbook.")


def _tags_without_value(chunk: bytes) -> int:
    tags = chunk.count(b"<")
    for end in _VALUE_ENDS:
        if (tags := tags - _TAGS_OF_A_VALUE * chunk.count(end)) <= 0:
            return 0
    return tags
