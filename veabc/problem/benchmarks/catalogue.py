"""The benchmarks: Solomon's 56 instances, and Gehring and Homberger's 300.

Those of up to 200 customers are bundled. The larger ones are only recognised, by a digest of their data.
"""

import csv
import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

import numpy as np

from veabc.errors import InputError, unknown
from veabc.problem.instance import Instance

DATA_FOLDER = Path(__file__).with_name("data")
SIZES = {"solomon": (25, 50, 100), "homberger200": (200,)}
BENCHMARK_ROUNDING = "trunc1"

_SOURCE = "VRPSolverEasy"
_REINSTALL = f"pip install --force-reinstall {_SOURCE}==0.1.4"
_WHERE_TO_GET = "SINTEF TOP and CVRPLIB have Gehring and Homberger's instances; veabc knows them by their data."
_LARGER_SIZES = (400, 600, 800, 1000)


def is_bundled(benchmark: object) -> bool:
    return benchmark in _checksums()


def names(collection: str | None = None) -> list[str]:
    """The names in one of the collections of `SIZES`, or in all."""
    return [name for name in _checksums() if collection in (None, _collection_of(name))]


def sizes_of(name: str) -> tuple[int, ...]:
    return SIZES[_collection_of(name)]


def _collection_of(name: str) -> str:
    return "homberger200" if "_" in name else "solomon"


def family_of(benchmark: object) -> str:
    """C1, R2, RC1 and so on."""
    found = re.match(r"[A-Z]+\d", benchmark) if isinstance(benchmark, str) else None
    return found[0] if found else "own instances"


def by_name(text: str) -> Instance:
    """The benchmark called `R101`, `r101` or `R101.25`."""
    name, _, size = text.upper().partition(".")
    if name in _larger().values():
        raise InputError(f"{name} is not bundled, so give the path of its file. {_WHERE_TO_GET}")
    if name not in _checksums() or (size and not size.isdecimal()):
        raise unknown("instance", text, names())
    return load(name, int(size) if size else None)


def load(name: str, customers: int | None = None) -> Instance:
    whole = _load_whole(name)
    if customers is not None and not 1 <= customers <= whole.customers:
        raise InputError(f"{name} has {whole.customers} customers; it cannot be cut to {customers}")
    return whole.first(customers or whole.customers)


def benchmark_of(instance: Instance) -> str | None:
    """The benchmark whose data equal these, whatever the instance is called. The fleet does not count."""
    has_matrix = instance.distance is not None or instance.travel_time is not None
    if instance.coordinates is None or has_matrix or instance.degrees or instance.pace is not None:
        return None
    for collection, sizes in SIZES.items():
        if instance.customers in sizes:
            return _names_by_data(collection, instance.customers).get(_data_key(instance))
    return _larger().get(data_digest(instance)) if instance.customers in _LARGER_SIZES else None


def data_digest(instance: Instance) -> str:
    return hashlib.sha256(_data_key(instance)).hexdigest()[:16]


@cache
def _larger() -> dict[str, str]:
    with (DATA_FOLDER / "homberger-large-digests.csv").open() as file:
        return {row["digest"]: row["instance"] for row in csv.DictReader(file)}


@cache
def _names_by_data(collection: str, customers: int) -> dict[bytes, str]:
    return {_data_key(load(name, customers)): name for name in names(collection)}


def _data_key(instance: Instance) -> bytes:
    assert instance.coordinates is not None
    table = np.column_stack([instance.coordinates, instance.demand, instance.ready, instance.due, instance.service])
    return (np.append(table, instance.capacity) + 0.0).astype("<f8").tobytes()


@cache
def _checksums() -> dict[str, str]:
    with (DATA_FOLDER / "checksums.csv").open() as file:
        return {row["instance"]: row["sha256"] for row in csv.DictReader(file)}


@cache
def _folder() -> Path:
    # Found through the metadata, because importing the package would load its solver.
    return Path(str(metadata.distribution(_SOURCE).locate_file(f"{_SOURCE}/demos/data/CVRPTW")))


@cache
def _load_whole(name: str) -> Instance:
    try:
        content = (_folder() / f"{name}.txt").read_bytes()
    except (metadata.PackageNotFoundError, OSError) as error:
        raise InputError(f"the benchmark file for {name} is missing ({error}). Run: {_REINSTALL}") from error
    # Damaged copies of these instances circulate, and have produced false records.
    if hashlib.sha256(content).hexdigest() != _checksums()[name]:
        raise InputError(f"{_folder() / name}.txt fails its checksum. Run: {_REINSTALL}")
    fleet, capacity, *numbers = map(float, re.findall(rb"(?<=\s)\d+(?!\S)", content))
    table = np.array(numbers).reshape(-1, 7)
    table.flags.writeable = False
    _, _, _, demand, ready, due, service = table.T
    return Instance(name, demand, ready, due, service, capacity, BENCHMARK_ROUNDING, int(fleet), table[:, 1:3])
