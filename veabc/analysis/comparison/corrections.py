"""The corrections for multiple tests that a reader can choose between.

This module imports no library, so that `--help` can list them.
"""

HOLM = "holm"
_PHRASES = {HOLM: "with Holm's correction", "none": "without correction for multiple tests"}
CORRECTIONS = tuple(_PHRASES)


def correction_phrase(correction: str) -> str:
    """Return the words that follow the name of a test, such as "with Holm's correction"."""
    return _PHRASES[correction]
