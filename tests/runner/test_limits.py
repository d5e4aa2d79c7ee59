"""Configs that are too deep or too large are refused, and ordinary ones are not."""

from functools import reduce

import pytest

import veabc


def ninefold(pattern, item):
    return "".join(pattern.format(level, ",".join([item.format(level - 1)] * 9)) for level in range(1, 10))


FILES = {
    "deep list": ("values: {limit: " + "[" * 2000 + "]" * 2000 + "}", "nested too deeply"),
    "deep block": ("".join(" " * level + "a:\n" for level in range(1000)), "nested too deeply"),
    "deep aliases": ("a0: &a0 1\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 99)), "nested too deeply"),
    "deep reference": ("values: {limit: '" + "${" * 2000 + "a" + "}" * 2000 + "'}", "nested too deeply"),
    "long chain": ("".join(f"a{n}: ${{.a{n + 1}}}\n" for n in range(900)), "nested too deeply"),
    "many references": ("".join(f"a{n}: ${{seeds}}\n" for n in range(2000)), "too many references"),
    "own default": ("defaults: [bad]", "nested too deeply"),
    "aliases": ("a0: &a0 1\n" + ninefold("a{0}: &a{0} [{1}]\n", "*a{}"), "repeat too many"),
    "own alias": ("values: &a {limit: *a}", "repeat too many"),
    "references": ("a0: 1\n" + ninefold("a{}: '{}'\n", "${{sweep.a{}}}"), "repeat too many"),
    "long list": ("values: {limit: [" + "1," * 200_000 + "]}", "100,000 values"),
    "large": ("#" * 2**21, "1 MiB"),
}


@pytest.mark.parametrize("name", FILES)
def test_a_file_beyond_the_limits_is_refused_only_if_it_is_used(tmp_path, command, name):
    (tmp_path / "sweep").mkdir()
    (tmp_path / "sweep" / "bad.yaml").write_text(FILES[name][0])
    (tmp_path / "sweep" / "good.yaml").write_text("values: {employed: &few [10, 20], onlookers: *few}")
    run = ["run", "--config-dir", tmp_path, "--cfg", "job"]
    code, _, errors = command(*run, "+sweep=bad")
    assert (code, FILES[name][1] in errors, len(errors) < 400) == (2, True, True)
    assert command(*run, "+sweep=good")[0] == 0


@pytest.mark.parametrize(
    "overrides",
    [
        ["seeds=" + "[" * 2000 + "]" * 2000],
        ["solver.limit=" + "{a:" * 2000 + "1" + "}" * 2000],
        ["solver.limit=" + "int(" * 2000 + "1" + ")" * 2000],
        ["solver" + ".a" * 2000 + "=1"],
        ["+tune=paper", "tune.cost=" + "+".join(["employed"] * 3000)],
    ],
    ids=["list", "mapping", "call", "key", "formula"],
)
def test_an_override_beyond_the_limits_is_refused(command, overrides):
    code, _, errors = command("run", "dry_run=true", *overrides)
    assert (code, "the limit is" in errors, len(errors) < 400) == (2, True, True)


@pytest.mark.parametrize(
    "seeds", [reduce(lambda inner, _: [inner], range(2000), 1), range(10**9)], ids=["deep", "long"]
)
def test_so_is_a_value_from_python(seeds):
    with pytest.raises(veabc.InputError, match="the limit is"):
        veabc.run(seeds=seeds, dry_run=True)
