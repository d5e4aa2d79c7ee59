"""Writes the files of a report: the HTML page, the figures and paper/.

A report keeps a record of its files' digests. By it, the next report in that folder tells the files that it may replace
or delete from those that the user has made or changed.
"""

import hashlib
import json
import sys
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PurePosixPath

from veabc.analysis.report.figures import featured_settings, report_figures
from veabc.analysis.report.page import render_page
from veabc.analysis.report.paper import paper_files
from veabc.analysis.tables.inputs import TableInputs
from veabc.store.file_access import delete_file, read_bytes, write_files

RECORD = ".veabc-report.json"
_PAGE = "index.html"
_PAPER = "paper/"


def report_files(inputs: TableInputs) -> dict[str, bytes]:
    """Return the content of each file of the report, by its path within the report's folder."""
    settings = featured_settings(inputs)
    figures = report_figures(inputs, settings)
    files = {f"figures/{figure.name}.png": figure.png for figure in figures}
    files |= {f"figures/{figure.name}.pdf": figure.pdf for figure in figures}
    files |= {_PAPER + name: content for name, content in paper_files(inputs, figures).items()}
    return files | {_PAGE: render_page(inputs, settings, figures).encode()}


def write_report(inputs: TableInputs, folder: Path) -> Path:
    """Write the report in the folder, in place of any earlier one, and return the path of its page."""
    replace_report(folder, report_files(inputs))
    return folder / _PAGE


def replace_report(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write these files, and delete the other files of the earlier report.

    If the user has changed such a file, or has one of the same name in paper/, it is kept under another name.
    """
    earlier = _read_record(folder)
    kept = {}
    for name in {*earlier, *(name for name in files if name.startswith(_PAPER))}:
        content = read_bytes(folder / name) if (folder / name).is_file() else None
        if content is not None and content != files.get(name) and _digest(content) != earlier.get(name):
            kept[folder / name] = _unused_name(folder / name), content
    record = json.dumps({name: _digest(content) for name, content in files.items()}, indent=0).encode()
    # The files are written together, so that a full disk leaves no part of a report.
    write_files(
        [*kept.values(), *((folder / name, content) for name, content in files.items()), (folder / RECORD, record)]
    )
    for name in earlier.keys() - files.keys():
        if (folder / name).is_file():
            delete_file(folder / name)
    for path, (copy, _) in sorted(kept.items()):
        print(f"note: {path} was not as veabc wrote it, so your version is kept as {copy.name}.", file=sys.stderr)


def _read_record(folder: Path) -> dict[str, str]:
    """Return the digest of each file of the earlier report. A damaged record counts as none, so nothing is deleted."""
    try:
        record = json.loads(read_bytes(folder / RECORD) or b"{}") if folder.is_dir() else {}
    except ValueError:
        return {}
    if not isinstance(record, dict):
        return {}
    return {name: digest for name, digest in record.items() if _is_report_file(name)}


def _is_report_file(name: str) -> bool:
    return name == _PAGE or str(PurePosixPath(name).parent) in ("figures", "paper", "paper/figures")


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _unused_name(path: Path) -> Path:
    candidates = (path.with_name(f"{path.stem}.yours-{number}{path.suffix}") for number in count(1))
    return next(candidate for candidate in candidates if not candidate.exists())
