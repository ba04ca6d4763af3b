"""Units of time and money, as headers and cells spell them."""

import re
from functools import lru_cache
from typing import NamedTuple

from duewindow._files import words
from duewindow._files.vocabulary import fold, split

_TIME = {fold(w): unit for unit, line in words.TIME_UNITS for w in (unit, *split(line))}
_PER = frozenset(split(words.PER))
_MONEY: dict[str, frozenset[str]] = {}
for _code, _signs in words.CURRENCIES:
    for _sign in map(fold, (_code, *split(_signs))):
        _MONEY[_sign] = _MONEY.get(_sign, frozenset()) | {_code}
# The unit of a clock's first figure, as in 1:30.
_CLOCKS = {"h:mm": "h", "hh:mm": "h", "h:mm:ss": "h", "hh:mm:ss": "h", "m:ss": "min"}
_CLOCKS["mm:ss"] = "min"
_TOKEN = re.compile(r"[a-z]{0,2}\$|[€£¥₹₩₽₺/每]|[^\W_每]+")


class Unit(NamedTuple):
    """What a header or a cell says about its numbers. All of it may be unsaid."""

    time: str | None = None  # "h" in "Time (h)"
    per: str | None = None  # "h" in "Cost (€/h)"
    money: str | None = None  # a sign or a code, as written but in lower case
    clock: bool = False  # "mm:ss" spells out how to read 1:30


def time_unit(word: str) -> str | None:
    """Return the unit of time that a word names."""
    return _TIME.get(fold(word))


def currencies(sign: str) -> frozenset[str]:
    """Return the currencies that a sign or a code may stand for."""
    return _MONEY.get(sign, frozenset())


def tokens(text: str) -> list[str]:
    """Split text into folded words, slashes and currency signs."""
    return _TOKEN.findall(fold(text))


def is_unit_word(token: str) -> bool:
    """Tell whether a token is part of a unit."""
    return token in _TIME or token in _PER or token in _MONEY


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Pick the units out of text such as ``€ per hour``. Other words are passed over."""
    if clock := _CLOCKS.get(fold(text).strip(" ()[]")):
        return Unit(clock, clock=True)
    unit, dividing = Unit(), False
    for token in tokens(text):
        if token in _TIME:
            unit = unit._replace(per=_TIME[token]) if dividing else unit._replace(time=_TIME[token])
        elif token in _MONEY:
            unit = unit._replace(money=token)
        dividing = dividing or token in _PER
    return unit


def ratio(unit: str, other: str) -> float | None:
    """Return how many of ``other`` make one ``unit``, or ``None`` if that is not fixed."""
    if unit == other:
        return 1.0
    if unit in words.SECONDS and other in words.SECONDS:
        return words.SECONDS[unit] / words.SECONDS[other]
    return None
