"""Any text as LaTeX that pdflatex takes without packages, and how wide it will be."""

import re
import unicodedata
from collections.abc import Mapping

from veabc.analysis.tables.table import NUMBER, Best

_SIGNS = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    # After the end of a row, LaTeX would read these as that command's options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_SIGNS |= {sign: f"{{\\{name}}}" for sign, name in zip("ßøØæÆłŁ", ["ss", "o", "O", "ae", "AE", "l", "L"], strict=True)}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_NOTATION = {re.compile(r"(Opt|Best)_([vt])"): r"$\\mathrm{\1}_{\2}$"}
_MATHS = _NOTATION | {
    re.compile(r"([np])"): r"$\1$",
    re.compile(r"IGD\+"): r"IGD$^{+}$",
    re.compile(r"-([\d.]+)"): r"$-$\1",
    re.compile(r"([\d.]+)e\+?(-?)0*(\d+)"): r"$\1\\times10^{\2\3}$",
}
# TeX would set each of these pairs as one sign.
_LIGATURES = ("--", "``", "''", "!`", "?`", ",,")
_WORD = re.compile(r"([\"(]*)(.*?)([\").,:;]*)", re.DOTALL)
# In em, at or a little above those of Computer Modern at footnote size.
_WIDTHS = {
    sign: width
    for signs, width in {
        "il.,:;!'`|[]": 0.28,
        " -fj": 0.34,
        "rst()I": 0.4,
        "cez": 0.45,
        '0123456789/*$"ago': 0.5,
        "bdhknpquvxy": 0.56,
        "MW": 1.03,
    }.items()
    for sign in signs
}
_OTHER_WIDTH, _BOLD_FACTOR, _POWER_OF_TEN_WIDTH = 0.85, 1.17, 1.9


def as_tex(text: str, breakable: bool = False, may_hold_names: bool = False) -> str:
    """With `breakable`, for a paragraph, a line may end inside a very long word. A name is never set as maths."""
    words = " ".join(
        _word(word, breakable, _NOTATION if may_hold_names else _MATHS) for word in _in_latin(text).split(" ")
    )
    if isinstance(text, Best) and text:
        return rf"\textbf{{{words}}}"
    return words


def width_in_em(text: str) -> float:
    width = sum(_WIDTHS.get(sign, _OTHER_WIDTH) for sign in _in_latin(text) if sign not in _ACCENTS)
    width += _POWER_OF_TEN_WIDTH * sum("e" in word for word in text.split() if NUMBER.fullmatch(word))
    width += 0.5 * text.startswith("-")
    # The underscore of an index is not set.
    width -= _OTHER_WIDTH * sum(len(pattern.findall(text)) for pattern in _NOTATION)
    return width * (_BOLD_FACTOR if isinstance(text, Best) else 1)


def _in_latin(text: str) -> str:
    """With accents apart from their letters. A sign that plain pdflatex would stop at becomes its code point."""
    if text.isascii():
        return text
    signs = []
    for sign in unicodedata.normalize("NFC", text):
        base, *marks = list(unicodedata.normalize("NFKD", sign))
        is_accented = base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS
        if sign in _SIGNS or (base.isascii() and (is_accented or all(map(str.isascii, marks)))):
            signs += [base, *marks]
        else:
            signs.append(f"[U+{ord(sign):04X}]")
    return "".join(signs)


def _word(word: str, breakable: bool, patterns: Mapping[re.Pattern[str], str]) -> str:
    parts = _WORD.fullmatch(word)
    assert parts is not None
    before, core, after = parts.groups()
    for pattern, maths in patterns.items():
        if found := pattern.fullmatch(core):
            return before.replace('"', "``") + found.expand(maths) + after.replace('"', "''")
    signs: list[str] = []
    for sign in core:
        if sign in _ACCENTS:
            signs[-1] = f"\\{_ACCENTS[sign]}{{{signs[-1]}}}"
        else:
            if signs and signs[-1] + sign in _LIGATURES:
                signs[-1] += "{}"
            signs.append("''" if sign == '"' else _SIGNS.get(sign, sign))
    runs = ["".join(signs[start : start + 24]) for start in range(0, len(signs), 24)]
    return before.replace('"', "``") + (r"\allowbreak{}" * breakable).join(runs) + after.replace('"', "''")
