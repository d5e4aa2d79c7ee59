"""Where published results go, and in what form."""

import os
import sys
import sysconfig
from pathlib import Path

import pyarrow.compute as pc
import pyarrow.parquet as pq

from veabc.store.files import list_files, write_table

PUBLISHED = Path(__file__).parents[2] / "results" / "published"


def output_folder(study: str) -> Path:
    """results/published/STUDY, or STUDY under the folder given as the script's first argument."""
    return (Path(sys.argv[1]) if len(sys.argv) > 1 else PUBLISHED) / study


def remove_paths_from_logs(folder: Path) -> None:
    """A library's warning names the place where it is installed, which published results should not."""
    for path in list_files(folder, "trials"):
        table = pq.read_table(path)
        logs = pc.replace_substring(table["log"], sysconfig.get_path("purelib") + os.sep, "")
        if not logs.equals(table["log"]):
            write_table(path, table.set_column(table.column_names.index("log"), table.field("log"), logs))


def markdown(headings: list[str], rows: list) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)
