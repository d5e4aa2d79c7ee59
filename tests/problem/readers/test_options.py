"""Whatever cannot be derived from the declaration of the reading options must agree with it."""

import inspect
import re
import subprocess
import sys
from dataclasses import fields
from typing import get_type_hints

import pytest
import yaml
from numpy.typing import ArrayLike
from support.commands import ROOT

import veabc
from veabc.cli.arguments import Parser
from veabc.problem.instance import CONSTRAINTS
from veabc.problem.problem import DEPARTURES
from veabc.problem.readers.options import OPTIONS, DeclaredOptions, Scope, flag_of, options_in
from veabc.problem.rounding import ROUNDINGS
from veabc.runner.planning.config import InstancesConfig

SELECTING_KEYS = {"collection", "names", "customers"}
# `coordinates` is missing from the signature because it arrives among the arrays.
NAMED_OPTIONS = OPTIONS.keys() - {"coordinates"}


def test_read_instance_has_every_option_with_its_type_and_default():
    parameters = inspect.signature(veabc.read_instance).parameters
    assert parameters.keys() - {"source", "name", "arrays"} == NAMED_OPTIONS
    matrix = parameters["distance"].annotation
    declared = get_type_hints(DeclaredOptions, localns={"ArrayLike": ArrayLike, "MatrixSource": matrix})
    for name in NAMED_OPTIONS:
        assert (parameters[name].annotation, parameters[name].default) == (declared[name], OPTIONS[name].default), name


def test_read_instance_documents_every_parameter():
    arguments = inspect.getdoc(veabc.read_instance).partition("Args:")[2].partition("Returns:")[0]
    assert re.findall(r"^    \**(\w+):", arguments, re.MULTILINE) == list(
        inspect.signature(veabc.read_instance).parameters
    )


@pytest.mark.parametrize("path", sorted((ROOT / "conf" / "instances").glob("*.yaml")), ids=lambda path: path.stem)
def test_each_config_file_has_the_options_that_apply_to_it(path):
    config = yaml.safe_load(path.read_text())
    if config["collection"] == "files":
        assert config.keys() == {field.name for field in fields(InstancesConfig)}
        names = options_in(Scope.FILES, Scope.CONSTRAINT)
    else:
        names = options_in(Scope.CONSTRAINT)
        assert config.keys() == {*SELECTING_KEYS, *names}
    for name in names:
        # Hydra can only add keys to a mapping that exists.
        assert config[name] == ({} if OPTIONS[name].plain_type is dict else OPTIONS[name].default), name


def test_choices_and_constraints_are_those_of_the_problem():
    assert OPTIONS["rounding"].choices == ("auto", *ROUNDINGS)
    assert OPTIONS["departure"].choices == DEPARTURES
    assert set(options_in(Scope.CONSTRAINT)) == CONSTRAINTS.keys()


def test_every_option_is_a_flag_with_its_type_and_default():
    parser = Parser("solve", "")
    parser.add_instance()
    defaults = {name: option.default for name, option in OPTIONS.items()}
    assert vars(parser.parse_args(["R101"])) == {"instance": "R101", **defaults}
    for name, option in OPTIONS.items():
        text = "demand=2" if option.plain_type is dict else next(iter(option.choices), "2")
        assert type(getattr(parser.parse_args(["R101", flag_of(name), text]), name)) is option.plain_type


def test_the_flags_need_no_heavy_import():
    script = "import sys, veabc.cli.arguments; assert not {'numpy', 'chardet'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
