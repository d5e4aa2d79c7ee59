"""Every public name explains its parameters and its result, and has an example that works."""

import dataclasses
import doctest
import inspect
import re
from functools import cached_property
from operator import attrgetter

import pytest
from support.commands import ROOT

import veabc


def public_objects():
    """The names in each `__all__`, and the public methods and properties that veabc gives those classes."""
    for name in [*veabc.__all__, *(f"search.{name}" for name in veabc.search.__all__)]:
        yield name, (public := attrgetter(name)(veabc))
        for base in getattr(public, "__mro__", ()):
            for member_name, member in vars(base).items():
                is_code = inspect.isfunction(member) or isinstance(member, property | cached_property)
                if is_code and not member_name.startswith("_") and base.__module__.startswith("veabc."):
                    yield f"{name}.{member_name}", member


PUBLIC = dict(public_objects())


@pytest.mark.parametrize("name", PUBLIC)
def test_the_docstring_names_every_parameter_and_the_result(name):
    public = PUBLIC[name]
    described = set(re.findall(r"\w+", " ".join(re.findall(r"^ +([*\w, ]+):", inspect.getdoc(public), re.MULTILINE))))
    expected = []
    if dataclasses.is_dataclass(public):
        expected = [field.name for field in dataclasses.fields(public)]
    elif name.startswith("search.") and inspect.isclass(public):
        expected = list(inspect.signature(public).parameters)
    elif inspect.isfunction(public):
        signature = inspect.signature(public)
        expected = [parameter for parameter in signature.parameters if parameter != "self"]
        assert signature.return_annotation is None or "\nReturns:\n" in inspect.getdoc(public)
    assert {parameter for parameter in expected if not parameter.startswith("_")} <= described
    assert doctest.DocTestParser().get_examples(inspect.getdoc(public))


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_works(name, tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    for folder in ("examples", "results/published"):
        (tmp_path / folder).symlink_to(ROOT / folder)
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"veabc": veabc}, name, None, None)
    report = []
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failed, attempted = runner.run(example, out=report.append)
    assert attempted
    assert not failed, "".join(report)
