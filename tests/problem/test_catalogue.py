import tarfile
from dataclasses import replace

import pytest

import veabc
from veabc.problem.benchmarks import catalogue
from veabc.problem.benchmarks.best_known import default_reference, published_values
from veabc.store.instance_data import StoredInstances, save_instances


def test_every_benchmark_is_told_from_the_others_and_has_a_best_known_value():
    assert [len(catalogue.names(collection)) for collection in catalogue.SIZES] == [56, 60]
    for collection, sizes in catalogue.SIZES.items():
        for name in catalogue.names(collection):
            for size in sizes:
                assert catalogue.benchmark_of(catalogue.load(name, size)) == name
                assert default_reference(name, size, "trunc1") is not None


def test_a_benchmark_is_known_by_its_data_and_not_its_name():
    instance = veabc.read_instance("r101.25")
    assert (instance.name, instance.customers, instance.capacity, instance.fleet) == ("R101", 25, 200, 25)
    assert catalogue.benchmark_of(replace(instance, name="mine", fleet=8)) == "R101"
    assert catalogue.benchmark_of(replace(instance, capacity=201)) is None
    assert catalogue.benchmark_of(replace(instance, due=instance.due + 1)) is None


def test_the_larger_benchmarks_have_both_best_known_values_and_say_where_to_get_them():
    names = set(catalogue._larger_by_digest().values())
    assert len(names) == 240
    for name in names:
        size = 100 * int(name.split("_")[1])
        assert default_reference(name, size, "trunc1") == "homberger-large-shortest"
        assert default_reference(name, size, "exact") == "sintef"
    assert sum(best.vehicles for (_, size), best in published_values("sintef").items() if size == 1000) == 3416
    with pytest.raises(veabc.InputError, match=r"not bundled.*SINTEF"):
        veabc.read_instance("r1_10_1")


def test_a_users_copy_of_a_larger_benchmark_is_known_in_any_layout(shared, tmp_path):
    with tarfile.open(shared / "data" / "homberger.tar.xz") as archive:
        (tmp_path / "mine.txt").write_bytes(archive.extractfile("homberger/R1_10_1.txt").read())
    copies = [veabc.read_instance(path) for path in (tmp_path / "mine.txt", shared / "data" / "files" / "R1_10_1.vrp")]
    assert [(catalogue.benchmark_of(copy), copy.rounding) for copy in copies] == [("R1_10_1", "trunc1")] * 2
    assert catalogue.benchmark_of(replace(copies[0], demand=copies[0].demand + 1)) is None


def test_a_larger_benchmark_is_recognised_by_its_digest_and_stored_with_its_results(tmp_path, monkeypatch):
    arrays = {"coordinates": [[node % 20, node // 20] for node in range(401)], "demand": 1, "capacity": 10}
    digest = catalogue.data_digest(veabc.read_instance(**arrays))
    monkeypatch.setattr(catalogue, "_larger_by_digest", lambda: {digest: "C1_4_1"})
    instance = veabc.read_instance(**arrays)
    assert (catalogue.benchmark_of(instance), instance.rounding) == ("C1_4_1", "trunc1")
    save_instances(tmp_path, [instance])
    trial = {"benchmark": "C1_4_1", "instance": "mine", "customers": 400, "rounding": "exact"}
    assert StoredInstances(tmp_path).of_trial(trial | {"instance_digest": instance.digest}).digest == instance.digest


def test_a_damaged_benchmark_file_is_refused(tmp_path, monkeypatch):
    original = (catalogue._source_folder() / "R101.txt").read_bytes()
    (tmp_path / "R101.txt").write_bytes(original.replace(b"161", b"160"))
    monkeypatch.setattr(catalogue, "_source_folder", lambda: tmp_path)
    with pytest.raises(veabc.InputError, match="fails its checksum"):
        catalogue._load_whole.__wrapped__("R101")


def test_references_keep_to_their_rounding():
    assert default_reference("R101", 100, "exact") == "sintef"
    assert default_reference("R101", 25, "exact") is None
    assert default_reference("R101", 100, "round") is None
    assert len(published_values("solomon-page")) == 168 - 22
    assert sum(best.vehicles for (_, size), best in published_values("sintef").items() if size == 100) == 405
