"""Bundled solvers that behave as they did in an earlier release, and so keep the identity that they had then.

Any other digest of their code, as after an edit in a checkout, is a new solver. Enter a new digest here only for a
change that alters no result: tests/solvers/test_released_behaviour.py must pass as it stands.
"""

# From the digest of today's code to the digest that it had then: in the release of format 1, or for hybrid, when its
# published trials ran.
RELEASED_AS = {
    "6e6f84a830e35e16": "530e6a08512b0be7",  # paper
    "c78775b12b4fc3df": "7351cdeaed31e6b0",  # sectors
    "f7cc49974aceb867": "b97c8f6db3ab2da9",  # hybrid
}
