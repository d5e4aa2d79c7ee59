"""Writes any text as LaTeX that pdflatex accepts without packages, and estimates how wide it will be."""

import re
import unicodedata
from collections.abc import Mapping

from veabc.analysis.tables.formats.cells import NUMERAL

_ESCAPES = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    # After the \\ that ends a row, LaTeX would read these three as options of that command.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "ß": r"{\ss}",
    "ø": r"{\o}",
    "Ø": r"{\O}",
    "æ": r"{\ae}",
    "Æ": r"{\AE}",
    "ł": r"{\l}",
    "Ł": r"{\L}",
    "\N{EN DASH}": r"\textendash{}",
    "\N{EM DASH}": r"\textemdash{}",
}
# The names of algorithms and of their parameters often have these letters and signs.
_SYMBOL_COMMANDS = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon varphi chi "
    "psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega mu times pm leq geq"
)
_SYMBOLS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ\N{MICRO SIGN}\N{MULTIPLICATION SIGN}±≤≥"
_ESCAPES |= {symbol: f"$\\{command}$" for symbol, command in zip(_SYMBOLS, _SYMBOL_COMMANDS.split(), strict=True)}
# For each of Unicode's combining accents, the name of the LaTeX command that sets it.
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
# The paper's notation, and the heading of the totals of the marks, are set as mathematics everywhere.
_PAPERS_NOTATION = {re.compile(r"(Opt|Best)_([vt])"): r"$\\mathrm{\1}_{\2}$"}
_NEVER_NAMES = _PAPERS_NOTATION | {re.compile(r"\+/-/="): r"${+}/{-}/{=}$"}
# The other patterns apply only where no word can be a user's name for something.
_MATHEMATICS = _NEVER_NAMES | {
    re.compile(r"([np])"): r"$\1$",
    re.compile(r"IGD\+"): r"IGD$^{+}$",
    re.compile(r"-([\d.]*)"): r"$-$\1",
    re.compile(r"([\d.]+)e\+?(-?)0*(\d+)"): r"$\1\\times10^{\2\3}$",
}
# TeX would set each of these pairs as one character.
_LIGATURES = ("--", "``", "''", "!`", "?`", ",,")
# Splits a word into its opening punctuation, its core and its closing punctuation.
_WORD = re.compile(r"([\"(]*)(.*?)([\").,:;]*)", re.DOTALL)
# In a paragraph, a line may be broken inside a word after every so many characters.
_LONGEST_UNBROKEN = 24
# Widths are in em, and are equal to or a little above those of Computer Modern at footnote size.
_WIDTHS = {
    character: width
    for characters, width in {
        "il.,:;!'`|[]": 0.28,
        " -fj": 0.34,
        "rst()I": 0.4,
        "cez": 0.45,
        '0123456789/*$"ago': 0.5,
        "bdhknpquvxy": 0.56,
        "MW": 1.03,
    }.items()
    for character in characters
}
_OTHER_WIDTH = 0.85
# A power of ten and a minus sign are this much wider than the "e" and the hyphen that they replace.
_POWER_OF_TEN_WIDTH = 1.9
_MINUS_WIDTH = 0.5
BOLD_FACTOR = 1.17


def as_tex(text: str, breakable: bool = False, may_hold_names: bool = False) -> str:
    """Return the text as LaTeX source.

    With `breakable`, which is for paragraphs, a line may end inside a very long word. With `may_hold_names`, words
    such as "p" and "2e3" are not set as mathematics, since they could be the names of settings or instances.
    """
    patterns = _NEVER_NAMES if may_hold_names else _MATHEMATICS
    return " ".join(_word_as_tex(word, breakable, patterns) for word in _decompose(text).split(" "))


def width_in_em(text: str) -> float:
    """Estimate the width of the text at footnote size, erring on the wide side."""
    width = sum(_WIDTHS.get(character, _OTHER_WIDTH) for character in _decompose(text) if character not in _ACCENTS)
    width += _POWER_OF_TEN_WIDTH * sum("e" in word for word in text.split() if NUMERAL.fullmatch(word))
    if text.startswith("-"):
        width += _MINUS_WIDTH
    # The underscore before a subscript takes no space.
    return width - _OTHER_WIDTH * sum(len(pattern.findall(text)) for pattern in _PAPERS_NOTATION)


def _decompose(text: str) -> str:
    """Separate accents from their letters, and replace each character that pdflatex cannot set with its code point."""
    if text.isascii():
        return text
    characters = []
    for character in unicodedata.normalize("NFC", text):
        base, *marks = list(unicodedata.normalize("NFKD", character))
        is_accented = base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS
        if character in _ESCAPES:
            characters.append(character)
        elif base.isascii() and (is_accented or all(map(str.isascii, marks))):
            characters += [base, *marks]
        else:
            characters.append(f"[U+{ord(character):04X}]")
    return "".join(characters)


def _word_as_tex(word: str, breakable: bool, patterns: Mapping[re.Pattern[str], str]) -> str:
    parts = _WORD.fullmatch(word)
    assert parts is not None
    opening, core, closing = parts.groups()
    return opening.replace('"', "``") + _core_as_tex(core, breakable, patterns) + closing.replace('"', "''")


def _core_as_tex(core: str, breakable: bool, patterns: Mapping[re.Pattern[str], str]) -> str:
    for pattern, mathematics in patterns.items():
        if found := pattern.fullmatch(core):
            return found.expand(mathematics)
    characters: list[str] = []
    for character in core:
        if character in _ACCENTS:
            characters[-1] = f"\\{_ACCENTS[character]}{{{characters[-1]}}}"
        else:
            if characters and characters[-1] + character in _LIGATURES:
                characters[-1] += "{}"
            characters.append("''" if character == '"' else _ESCAPES.get(character, character))
    starts = range(0, len(characters), _LONGEST_UNBROKEN)
    runs = ["".join(characters[start : start + _LONGEST_UNBROKEN]) for start in starts]
    return (r"\allowbreak{}" if breakable else "").join(runs)
