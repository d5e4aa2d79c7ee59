"""A large matrix is read as it is decoded, so a fault near its top is refused before the rest takes time or memory."""

import contextlib
import tracemalloc

import numpy as np
import pytest

import veabc
from veabc.problem.readers.sheets import text

NODES = 60
STOPS = {"id": range(NODES)}
ROW = ",".join(["7"] * NODES) + "\n"


@pytest.mark.parametrize(
    ("top", "line"),
    [
        ("from,to,distance\n0,1,5\n0,2,5\n0,3,x\n", "1,2,5\r\n"),
        (ROW * 3 + ROW[:-2] + "x\n", ROW),
        (ROW * 3 + ROW[:-2] + "-1\n", ROW),
        ("DIMENSION : 60\nEDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_SECTION\nx\n", "12\n"),
    ],
    ids=["arcs", "word", "negative", "VRPLIB"],
)
def test_a_fault_on_line_4_is_refused_in_little_more_memory_than_the_file_takes(tmp_path, monkeypatch, top, line):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 2**16)
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    monkeypatch.setattr(text, "MAX_BYTES_WITH_MATRIX", 2**24)
    (path := tmp_path / "large.txt").write_text(top + line * (2**23 // len(line)))
    tracemalloc.start()
    try:
        with pytest.raises(veabc.InputError, match=r"line 4: .*(x|-1)"):
            veabc.read_instance(path) if "EXPLICIT" in top else veabc.read_instance(STOPS, distance=path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 2.5 * path.stat().st_size


@pytest.mark.parametrize("labels", ["none", "top", "left", "both, in different orders, with one that is no stop"])
def test_the_diagonal_of_a_large_matrix_may_hold_anything(tmp_path, labels):
    has_both = labels.startswith("both")
    columns = [*range(NODES), 99] if has_both else list(range(NODES))
    starts = columns[::-1] if has_both else columns
    rows = [["-1" if start == end or 99 in (start, end) else "7" for end in columns] for start in starts]
    if labels == "left" or has_both:
        rows = [[str(start), *row] for start, row in zip(starts, rows, strict=True)]
    if labels == "top" or has_both:
        rows.insert(0, [*(["km"] if has_both else []), *map(str, columns)])
    (tmp_path / "m.csv").write_text("\n".join(map(",".join, rows)))
    with pytest.warns(veabc.InputWarning) if has_both else contextlib.nullcontext():
        instance = veabc.read_instance(STOPS, distance=tmp_path / "m.csv")
    assert np.array_equal(instance.distance, 7 - 7 * np.eye(NODES))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("block_bytes", range(1, 8))
def test_lines_do_not_depend_on_where_the_blocks_end(tmp_path, monkeypatch, encoding, block_bytes):
    monkeypatch.setattr(text, "_BLOCK_BYTES", block_bytes)
    content = "a,é \r\n\r\n東\rb\r\r\n\n c\r\n\x1a\0".encode(encoding)
    assert text.decode_lines(tmp_path, content, encoding) == ["a,é ", "", "東", "b", "", " c"]


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le"])
def test_the_encoding_of_a_large_file_shows_in_its_last_row(tmp_path, monkeypatch, encoding):
    monkeypatch.setattr(text, "_BLOCK_BYTES", 2**8)
    monkeypatch.setattr(text, "MAX_BYTES", 2**10)
    assert text.decode_lines(tmp_path, ("stop,1,2\n" * 500 + "Café,1,2").encode(encoding), None)[-1] == "Café,1,2"
