"""Check the size of each part of a workbook's zip file before openpyxl parses it.

A few kilobytes can unpack to millions of XML tags, and openpyxl builds an object for each. Counting bytes is far
faster than parsing, and is accurate enough for limits that no ordinary workbook comes close to.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from io import BytesIO
from typing import IO, Any
from zipfile import ZipFile

from veabc.errors import InputError
from veabc.problem.readers.sheets.text import MAX_BYTES, MAX_BYTES_WITH_MATRIX, too_large_error

_MAX_SHEETS = 1000
_MAX_ROW_BYTES = 2 * 2**20
# These are tags such as styles and empty cells.
_MAX_TAGS_WITHOUT_VALUE = 500_000
# A cell, its formula and its value each have an opening and a closing tag.
_TAGS_PER_VALUE = 6
_VALUE_ENDINGS = (b"/v>", b"/t>", b":v>", b":t>")
_CHUNK_BYTES = 2**17
_MERGED_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})["']""")
_HIDDEN_ROW = re.compile(rb"""row(?=\s[^<>]*\bhidden=["'](?:1|true))[^<>]*?\sr=["'](\d{1,7})["']""")
_FORMULA_ENDINGS = (b"</f>", b":f>")
_ASKS_FOR_CALCULATION = re.compile(r"""fullCalcOnLoad=["'](?:1|true)""")
# Chunks overlap by more than the longest tag that is looked for.
_OVERLAP_BYTES = 1000
_INDEX_PART = "xl/workbook.xml"
# Other formats that are zip files, by a part that only they have.
_OTHER_FORMATS = {"content.xml": "an OpenDocument file", "xl/workbook.bin": "a binary workbook (.xlsb)"}


@dataclass
class PartFacts:
    """What the pass over a part's bytes found. openpyxl tells these only if it loads a whole sheet into memory."""

    tags_without_value: int = 0
    # Ranges of merged cells, such as E2:E3.
    merged_ranges: set[str] = field(default_factory=set)
    hidden_lines: set[int] = field(default_factory=set)
    has_formulas: bool = False


class CheckedArchive(ZipFile):
    """A workbook's zip file, which raises InputError instead of opening a part that is too large.

    `matrix_titles` takes the titles of all sheets, and returns those of the sheets that may hold a matrix. If there
    are any, the workbook has the higher size limit. `asks_for_calculation` says that the program that wrote the
    workbook wants its formulas to be calculated when it is opened.
    """

    def __init__(self, origin: str, content: bytes, matrix_titles: Callable[[list[str]], list[str]]) -> None:
        super().__init__(BytesIO(content))
        self._origin = origin
        self._checked_parts: dict[str, PartFacts] = {}
        names = self.namelist()
        if _INDEX_PART not in names:
            for name, description in _OTHER_FORMATS.items():
                if name in names:
                    raise InputError(f"{origin} is {description}, which is not read. Save it as .xlsx or CSV.")
            raise InputError(f"{origin} is a zip file. Unpack it.")
        with super().open(_INDEX_PART) as part:
            index = part.read(2**20).decode(errors="replace")
        titles = re.findall(r'sheet [^>]*?\bname="([^"]*)"', index)
        # openpyxl reports this flag as set where a workbook does not have it.
        self.asks_for_calculation = _ASKS_FOR_CALCULATION.search(index) is not None
        limit = MAX_BYTES_WITH_MATRIX if matrix_titles(titles) else MAX_BYTES
        # The sizes that an archive states can be trusted, because zipfile unpacks no more than those.
        if sum(member.file_size for member in self.infolist()) > limit:
            raise too_large_error(f"{origin}, unpacked,")
        if len(titles) > _MAX_SHEETS:
            raise self._too_large(f"it has more than {_MAX_SHEETS:,} sheets")

    def open(self, name: Any, *arguments: Any, **keywords: Any) -> IO[bytes]:
        """Open a part as ZipFile does, and check it first if it has not been opened before."""
        self.facts(name)
        return super().open(name, *arguments, **keywords)

    def facts(self, name: str) -> PartFacts:
        """Check a part, unless that has been done, and return what was found in it."""
        if name not in self._checked_parts:
            with super().open(name) as part:
                self._checked_parts[name] = self._check_part(name, part)
        return self._checked_parts[name]

    def _check_part(self, name: str, part: IO[bytes]) -> PartFacts:
        """Check a part against the limits, and gather its facts in the same pass."""
        is_sheet = re.search(rb"[<:]worksheet\s", part.read(1000)) is not None
        part.seek(0)
        tags_in_other_parts = sum(other.tags_without_value for other in self._checked_parts.values())
        facts = PartFacts()
        bytes_held = 0
        text = b""
        while chunk := part.read(_CHUNK_BYTES):
            text = text[-_OVERLAP_BYTES:] + chunk
            facts.merged_ranges.update(area.decode() for area in _MERGED_RANGE.findall(text))
            facts.hidden_lines.update(map(int, _HIDDEN_ROW.findall(text)))
            facts.has_formulas |= any(ending in text for ending in _FORMULA_ENDINGS)
            if b"<!ENTITY" in chunk:
                raise InputError(f"{self._origin} defines XML entities, which no spreadsheet program writes")
            facts.tags_without_value += _count_tags_without_value(chunk)
            if tags_in_other_parts + facts.tags_without_value > _MAX_TAGS_WITHOUT_VALUE:
                raise self._too_large(f"it has more than {_MAX_TAGS_WITHOUT_VALUE:,} styles, empty cells and the like")
            # openpyxl holds a sheet in memory one row at a time, and any other part whole.
            bytes_held = 0 if is_sheet and b"row" in chunk else bytes_held + len(chunk)
            if is_sheet and bytes_held > _MAX_ROW_BYTES:
                raise self._too_large(f"a row takes more than {_MAX_ROW_BYTES >> 20} MiB")
            if bytes_held > MAX_BYTES:
                raise self._too_large(f"its part {name} takes more than {MAX_BYTES >> 20} MiB")
        return facts

    def _too_large(self, cause: str) -> InputError:
        return InputError(f"{self._origin}, unpacked, is too large: {cause}. Copy the values to a new workbook.")


def _count_tags_without_value(chunk: bytes) -> int:
    tags = chunk.count(b"<")
    for ending in _VALUE_ENDINGS:
        tags -= _TAGS_PER_VALUE * chunk.count(ending)
        if tags <= 0:
            return 0
    return tags
