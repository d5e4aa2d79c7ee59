"""Where the published results are stored, and the helpers that run, compress and write them."""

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
from veabc.store.file_access import list_files, write_bytes

PUBLISHED = Path(__file__).parents[2] / "results" / "published"


def output_folder(study: str) -> Path:
    """Return results/published/STUDY, or STUDY under another folder if the script has that as its first argument."""
    return (Path(sys.argv[1]) if len(sys.argv) > 1 else PUBLISHED) / study


@contextmanager
def study_on_files(study: str, pattern: str, files: str) -> Iterator[Path]:
    """Yield the output folder of a study whose instances we may not publish, and afterwards delete their stored copies.

    The script's first argument, which is consumed here, must be a folder with files that match `pattern`. That folder
    is the working directory inside the block. `files` describes the files, for the message if they are missing.
    """
    folder = Path(sys.argv.pop(1)) if len(sys.argv) > 1 else None
    if folder is None or not any(folder.glob(pattern)):
        sys.exit(f"Name a folder with {files}. The docs say where to get them.")
    output = output_folder(study).absolute()
    try:
        # The study can then give the path as ".", so that no local path is stored with the results.
        with chdir(folder):
            yield output
    finally:
        shutil.rmtree(output / "instances", ignore_errors=True)


def run_undisturbed(*overrides: Any, output: Path, **keys: Any) -> None:
    """Call `veabc.run`, and run again each trial that a busy machine starved of processor time.

    Such a trial is discarded whatever its solver and its result, so that no solver is favoured.
    """
    for _ in range(5):
        starved = veabc.run(*overrides, output=output, **keys).trials.query("timing_flag == 'starved'")
        if starved.empty:
            return
        repack_trials(output, methodcaller("filter", ~pc.field("trial_id").isin(starved["trial_id"].tolist())))
    sys.exit("Trials keep being starved of time. Run this again when the machine is quiet.")


def repack_trials(folder: Path, transform: Callable[[pa.Table], pa.Table] = lambda table: table) -> None:
    """Rewrite a folder's trials with high compression, and with the local path of site-packages removed from the logs.

    `transform` may change or filter each file's table first.
    """
    for path in list_files(folder, "trials"):
        table = transform(pq.read_table(path))
        logs = pc.replace_substring(table["log"], sysconfig.get_path("purelib") + os.sep, "")
        table = table.set_column(table.column_names.index("log"), table.field("log"), logs)
        # Neighbouring points of a front share most routes. Dictionary encoding would hide that from the compressor.
        packing = {"compression": "zstd", "compression_level": 19, "use_dictionary": False}
        packed = pa.BufferOutputStream()
        pq.write_table(table, packed, write_page_checksum=True, **packing)
        write_if_changed(path, packed.getvalue().to_pybytes())


def write_if_changed(path: Path, content: bytes) -> None:
    """Write the file and say so, unless it already has this content."""
    if not path.exists() or path.read_bytes() != content:
        write_bytes(path, content)
        print(f"Wrote {os.path.relpath(path)}", flush=True)


def markdown(headings: list[str], rows: list) -> str:
    """Return a Markdown table. Each row is a sequence of cells."""
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(map(str, cells))} |\n" for cells in lines)
