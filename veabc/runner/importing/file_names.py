"""Reads the instance, the setting and the run from the names of a file and of the folders that it is in."""

import re
from collections.abc import Collection, Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

from veabc.problem.result_readers.headings import RUN, tidied
from veabc.runner.importing.known_instances import KnownInstances, NameInText

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx")
# Files of these types often lie beside results, and are ignored.
_NOT_RESULTS = (".png", ".pdf", ".svg", ".jpg", ".html", ".md", ".py", ".zip", ".gz", ".parquet")
_SUFFIXES = re.compile(r"([._](dat|txt|csv|tsv))?(\.[a-z]{2,5})?$", re.IGNORECASE)
# These parts of a name tell the solutions of one run apart, or only say what the file is.
_OF_A_SOLUTION = re.compile(
    r"(?<![^\W_])(\d+[-_]?(vehicles?|v)(-\d+)?|(sol|solution|point|nv|k|v)[-_]?\d+|\d+\.\d+(?=$|[-_])"
    r"|FUN|sol|solutions?|routes?|front|pareto|results?|best)(?![^\W_])",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"(?<![^\W_])(?:n|FUN)?(\d{1,18})(?![^\W_])")
_SIZE = re.compile(r"(\d+)[ _-]?(?:customers|clients)", re.IGNORECASE)
_FAMILY = re.compile(r"(C|R|RC)[12]", re.IGNORECASE)


class FileLabels(NamedTuple):
    """What a file's path says.

    Attributes:
        instance: The instance that it names, if any.
        numbers: The numbers that stand by themselves beside that name, each of which may be a size or a run.
        seed: The number after a word such as `seed` or `run`.
        setting: What else it says, in a part for each folder and one for the file.
    """

    instance: NameInText | None
    numbers: list[int]
    seed: int | None
    setting: tuple[str, ...]

    def run_besides(self, size: int) -> int | None:
        """Return the number of the run: the one that is called so, or else the last that is not the instance's size."""
        numbers = list(self.numbers)
        if size in numbers and not (self.instance and self.instance.size):
            numbers.remove(size)
        return numbers[-1] if self.seed is None and numbers else self.seed


def files_in(source: Path) -> list[Path]:
    """Return the files that may hold results: the source itself, or those in it and its subfolders."""
    if not source.is_dir():
        return [source]
    return [
        path
        for path in sorted(source.rglob("*"))
        if path.is_file()
        and path.suffix.lower() not in _NOT_RESULTS
        # Excel keeps a lock file, whose name starts with ~$, beside a workbook that is open.
        and not any(part.startswith((".", "__", "~$")) for part in path.relative_to(source).parts)
    ]


def labels_of(path: Path, source: Path, known: KnownInstances, sheet: str = "") -> FileLabels:
    """Return what a path says below `source`. If that names no instance, the folder that holds the file may."""
    *folders, file = [path.name] if path == source else path.relative_to(source).parts
    parts = [*folders, file, sheet] if sheet else [*folders, file]
    position = next((index for index in reversed(range(len(parts))) if known.name_in(parts[index])), None)
    instance = known.name_in(path.absolute().parent.name if position is None else parts[position])
    numbers: list[int] = []
    seed = None
    setting = []
    for index, part in enumerate(parts):
        named = known.name_in(part)
        # Before the instance's name, and in a folder's own name, a number belongs to the setting, as in NSGA-2.
        kept, rest = (named.before, named.after) if named else (part, "")
        if index == len(folders):
            kept, rest = (kept, _SUFFIXES.sub("", rest)) if named else (_SUFFIXES.sub("", kept), "")
        if runs := RUN.findall(f"{kept} {rest}"):
            seed = int(runs[-1])
        kept, rest = (_SIZE.sub(r"\1", RUN.sub("", text)) for text in (kept.removeprefix("FUN."), rest))
        is_below_instance = instance and not named and (position is None or index > position)
        if is_below_instance or tidied(kept).isdecimal():
            kept, rest = "", f"{kept} {rest}"
        # The point in FUN.3 is no decimal point.
        rest = _OF_A_SOLUTION.sub("", re.sub(r"^\.", " ", rest))
        numbers += map(int, _NUMBER.findall(rest))
        text = tidied(f"{tidied(kept)} {tidied(_NUMBER.sub('', rest))}")
        if text and not _FAMILY.fullmatch(text):
            setting.append(text)
    return FileLabels(instance, numbers, seed, tuple(setting))


def setting_names(
    uses: Collection[tuple[tuple[str, ...], Hashable]], always_apart: bool = False
) -> dict[tuple[str, ...], str]:
    """Return the name of each `FileLabels.setting`, given the pairs of those and of the instances that they have.

    Files may also be sorted by family or by size. So unless `always_apart`, they are settings only if an instance is
    under two of them, and otherwise all names are empty. The parts that all have in common are left out.
    """
    settings = [setting for setting, _ in uses]
    if not always_apart and len(set(uses)) == len({instance for _, instance in uses}):
        return dict.fromkeys(settings, "")
    common = set.intersection(*map(set, settings)) if settings else set()
    return {setting: _joined(setting, common) for setting in settings}


def _joined(parts: Sequence[str], common: Collection[str]) -> str:
    return " ".join(part for part in parts if part not in common) or " ".join(parts[-1:])
