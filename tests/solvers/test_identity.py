import pytest

from veabc.solvers.identity.code_version import digest_of_meaning
from veabc.solvers.identity.released import RELEASED_AS
from veabc.solvers.identity.syntax import normalised_syntax
from veabc.solvers.loading import BUNDLED, solver_class

SOURCE = """
import math
class Empty:
    pass
def step(size, *, scale=2, shift):
    table = {**{}, "a": 1}
    if size > 1:
        size += 1
        print(f"{size:>{scale}} é", None)
    return math.floor(size * scale + 16) + table["a"]
"""


@pytest.fixture
def meaning(tmp_path):
    def meaning(source):
        (tmp_path / "solver.py").write_bytes(source.encode())
        return normalised_syntax(tmp_path / "solver.py")

    return meaning


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("import math", '"""A docstring."""\n# A comment\n\nimport math  # type: ignore'),
        ("    pass", '    """Nothing."""'),
        ("    table =", '    """A docstring."""\n    table ='),
        ("size * scale + 16", "\n(size*scale)\n+ 0x10,\n"),
        ('"a"', "u'a'"),
        ("    ", "\t"),
        ("\n", "\r\n"),
    ],
)
def test_comments_docstrings_and_formatting_do_not_count(meaning, old, new):
    assert old in SOURCE
    assert meaning(SOURCE.replace(old, new)) == meaning(SOURCE)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("16", "17"),
        ("16", "16.0"),
        ("16", "'16'"),
        ("> 1", "> True"),
        ("size * scale + 16", "size * (scale + 16)"),
        ("        print", "    print"),
        ("scale=2, shift", "scale, shift=2"),
        (" é", "  é"),
        (", None", ""),
        ("import math", "import math as maths"),
        ("class Empty:", "class Empty is not Python:"),
    ],
)
def test_any_real_edit_does(meaning, old, new):
    assert meaning(SOURCE.replace(old, new)) != meaning(SOURCE)


def test_a_very_deep_expression_or_long_number_is_no_trouble(meaning):
    assert meaning("x = 1" + " + 1" * 900) != meaning("x = 0x" + "f" * 5000)


def test_the_released_solvers_keep_their_identity_on_this_python():
    """If this fails after an edit, veabc/solvers/identity/released.py says what to do."""
    kinds = (solver_class(BUNDLED[name]) for name in ("paper", "sectors"))
    assert list(map(digest_of_meaning, kinds)) == list(RELEASED_AS)
