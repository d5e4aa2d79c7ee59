"""Makes a test fail if its random examples never reach a case that it is meant to check."""

import warnings
from contextlib import contextmanager, suppress
from functools import wraps

from veabc.errors import InputError, InputWarning

_met = set()


def must_meet(*cases):
    """Decorate a test, above `given`, whose examples must between them `meet` each of these cases."""

    def decorate(test):
        @wraps(test)
        def checked(*arguments, **keywords):
            _met.clear()
            test(*arguments, **keywords)
            assert not set(cases) - _met, f"no example met {set(cases) - _met}"

        return checked

    return decorate


def meet(case):
    _met.add(case)


@contextmanager
def unless_refused(case):
    """Let the block end in an InputError. If it runs to its end, the case is met."""
    with suppress(InputError), warnings.catch_warnings(action="ignore", category=InputWarning):
        yield
        meet(case)
