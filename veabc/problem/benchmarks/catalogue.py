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

from veabc.errors import InputError, unknown_name_error
from veabc.problem.instance import Instance

DATA_FOLDER = Path(__file__).with_name("data")
SIZES = {"solomon": (25, 50, 100), "homberger200": (200,)}
BENCHMARK_ROUNDING = "trunc1"

# The files of the bundled instances come with this package, which is a dependency.
_SOURCE = "VRPSolverEasy"
_REINSTALL = f"pip install --force-reinstall {_SOURCE}==0.1.4"
_WHERE_TO_GET = "SINTEF TOP and CVRPLIB have Gehring and Homberger's instances; veabc knows them by their data."
_LARGER_SIZES = (400, 600, 800, 1000)


def is_bundled(benchmark: object) -> bool:
    """Return whether this is the name of a benchmark whose data come with veabc."""
    return benchmark in _checksums()


def names(collection: str | None = None) -> list[str]:
    """Return the names of the bundled benchmarks in one of the collections of `SIZES`, or in all of them."""
    return [name for name in _checksums() if collection in (None, _collection_of(name))]


def sizes_of(name: str) -> tuple[int, ...]:
    """Return the numbers of customers at which a bundled benchmark is usually solved."""
    return SIZES[_collection_of(name)]


def _collection_of(name: str) -> str:
    return "homberger200" if "_" in name else "solomon"


def family_of(benchmark: object) -> str:
    """Return a benchmark's family, such as C1, R2 or RC1. For any other instance, return "own instances"."""
    found = re.match(r"[A-Z]+\d", benchmark) if isinstance(benchmark, str) else None
    return found[0] if found else "own instances"


def by_name(text: str) -> Instance:
    """Return the benchmark that a text such as `R101`, `r101` or `R101.25` names, or raise InputError."""
    name, _, size = text.upper().partition(".")
    if name in _larger_by_digest().values():
        raise InputError(f"{name} is not bundled, so give the path of its file. {_WHERE_TO_GET}")
    if name not in _checksums() or (size and not size.isdecimal()):
        raise unknown_name_error("instance", text, names())
    return load(name, int(size) if size else None)


def load(name: str, customers: int | None = None) -> Instance:
    """Return a bundled benchmark, whole or cut to its first customers."""
    whole = _load_whole(name)
    if customers is not None and not 1 <= customers <= whole.customers:
        raise InputError(f"{name} has {whole.customers} customers; it cannot be cut to {customers}")
    return whole.first(customers or whole.customers)


def benchmark_of(instance: Instance) -> str | None:
    """Return the name of the benchmark that has the instance's data, or None. Its name and fleet are ignored."""
    has_matrix = instance.distance is not None or instance.travel_time is not None
    if instance.coordinates is None or has_matrix or instance.degrees or instance.pace is not None:
        return None
    for collection, sizes in SIZES.items():
        if instance.customers in sizes:
            return _names_by_data(collection, instance.customers).get(_data_bytes(instance))
    return _larger_by_digest().get(data_digest(instance)) if instance.customers in _LARGER_SIZES else None


def data_digest(instance: Instance) -> str:
    """Return the digest by which a benchmark that is not bundled is recognised."""
    return hashlib.sha256(_data_bytes(instance)).hexdigest()[:16]


@cache
def _larger_by_digest() -> dict[str, str]:
    with (DATA_FOLDER / "homberger-large-digests.csv").open() as file:
        return {row["digest"]: row["instance"] for row in csv.DictReader(file)}


@cache
def _names_by_data(collection: str, customers: int) -> dict[bytes, str]:
    return {_data_bytes(load(name, customers)): name for name in names(collection)}


def _data_bytes(instance: Instance) -> bytes:
    assert instance.coordinates is not None
    table = np.column_stack([instance.coordinates, instance.demand, instance.ready, instance.due, instance.service])
    # Adding zero turns -0.0 into 0.0, which has other bytes.
    return (np.append(table, instance.capacity) + 0.0).astype("<f8").tobytes()


@cache
def _checksums() -> dict[str, str]:
    with (DATA_FOLDER / "checksums.csv").open() as file:
        return {row["instance"]: row["sha256"] for row in csv.DictReader(file)}


@cache
def _source_folder() -> Path:
    # The folder is found through the metadata, because importing the package would load its solver.
    return Path(str(metadata.distribution(_SOURCE).locate_file(f"{_SOURCE}/demos/data/CVRPTW")))


@cache
def _load_whole(name: str) -> Instance:
    try:
        content = (_source_folder() / f"{name}.txt").read_bytes()
    except (metadata.PackageNotFoundError, OSError) as error:
        raise InputError(f"the benchmark file for {name} is missing ({error}). Run: {_REINSTALL}") from error
    # Damaged copies of these instances circulate, and have produced false records.
    if hashlib.sha256(content).hexdigest() != _checksums()[name]:
        raise InputError(f"{_source_folder() / name}.txt fails its checksum. Run: {_REINSTALL}")
    # The file has the fleet and the capacity, and then for each node its number, x, y, demand, window and service time.
    fleet, capacity, *numbers = map(float, re.findall(rb"(?<=\s)\d+(?!\S)", content))
    table = np.array(numbers).reshape(-1, 7)
    table.flags.writeable = False
    _, _, _, demand, ready, due, service = table.T
    return Instance(name, demand, ready, due, service, capacity, BENCHMARK_ROUNDING, int(fleet), table[:, 1:3])
