"""Bundled solvers that behave as they did in an earlier release, and so keep the identity that they had then.

Any other digest of their code, as after an edit in a checkout, is a new solver. Enter a new digest here only for a
change that alters no result: tests/solvers/test_released_behaviour.py must pass as it stands.
"""

# From the digest of today's code to the digest that it had in the release of format 1.
RELEASED_AS = {
    "0f295ca7a84d5dfc": "530e6a08512b0be7",  # paper
    "459fa9c74e7f1dd4": "7351cdeaed31e6b0",  # sectors
}
