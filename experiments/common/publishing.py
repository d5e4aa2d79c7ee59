"""Where published results go, and in what form."""

import os
import shutil
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from operator import methodcaller
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

import veabc
from veabc.store.files import list_files, write_bytes

PUBLISHED = Path(__file__).parents[2] / "results" / "published"


def output_folder(study: str) -> Path:
    """results/published/STUDY, or STUDY under the folder given as the script's first argument."""
    return (Path(sys.argv[1]) if len(sys.argv) > 1 else PUBLISHED) / study


@contextmanager
def study_on_files(study: str, pattern: str, files: str) -> Iterator[Path]:
    """Gives the output folder, for instances that are not ours to publish. A first argument names their folder."""
    if len(sys.argv) < 2 or not any((folder := Path(sys.argv.pop(1))).glob(pattern)):
        sys.exit(f"Name a folder with {files}. The docs say where to get them.")
    output = output_folder(study).absolute()
    try:
        # So that no path is stored with the results.
        with chdir(folder):
            yield output
    finally:
        shutil.rmtree(output / "instances", ignore_errors=True)


def run_undisturbed(*overrides: Any, output: Path, **keys: Any) -> None:
    """A trial that a busy machine starved of its time is run again, whoever's it is and whatever it found."""
    for _ in range(5):
        starved = veabc.run(*overrides, output=output, **keys).trials.query("timing_flag == 'starved'")
        if starved.empty:
            return
        tidy(output, methodcaller("filter", ~pc.field("trial_id").isin(starved["trial_id"].tolist())))
    sys.exit("Trials keep being starved of time. Run this again when the machine is quiet.")


def tidy(folder: Path, abridged: Callable[[pa.Table], pa.Table] = lambda table: table) -> None:
    """Pack the trials tightly, and take the place where a library is installed out of their logs."""
    for path in list_files(folder, "trials"):
        table = abridged(pq.read_table(path))
        logs = pc.replace_substring(table["log"], sysconfig.get_path("purelib") + os.sep, "")
        table = table.set_column(table.column_names.index("log"), table.field("log"), logs)
        # Neighbours on a front share most routes, which a dictionary's packed bits would hide from the compressor.
        packing = {"compression": "zstd", "compression_level": 19, "use_dictionary": False}
        pq.write_table(table, packed := pa.BufferOutputStream(), write_page_checksum=True, **packing)
        keep(path, packed.getvalue().to_pybytes())


def keep(path: Path, content: bytes) -> None:
    """A file that already has this content is left untouched."""
    if not path.exists() or path.read_bytes() != content:
        write_bytes(path, content)
        print(f"Wrote {os.path.relpath(path)}", flush=True)


def markdown(headings: list[str], rows: list) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)
