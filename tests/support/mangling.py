"""Small edits that damage a file."""

from hypothesis import strategies as st

WORDS = '0 9 - . , ; : " # e nan inf 1e999 999 EOF _SECTION depot é ² \x00 :30 PM T Z +01:00 (h) (s) _km 2147483647 ( ['
JUNK = st.sampled_from([*WORDS.split(" "), "", "\n", "\t", " "])
EDITS = st.lists(st.tuples(st.integers(0, 600), st.integers(0, 6), JUNK), min_size=1, max_size=4)


def mangled(text, edits):
    for place, length, junk in edits:
        text = text[: place % (len(text) + 1)] + junk + text[place % (len(text) + 1) + length :]
    return text
