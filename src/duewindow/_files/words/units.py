"""Units of time and money, as headers and cells spell them."""

import re
from functools import lru_cache
from typing import NamedTuple

from duewindow._files.words import vocab
from duewindow._files.words.matching import fold, split

_TIME = {fold(w): unit for unit, line in vocab.TIME_UNITS for w in (unit, *split(line))}
_PER = frozenset(split(vocab.PER))
_MONEY: dict[str, frozenset[str]] = {}
for _code, _signs in vocab.CURRENCIES:
    for _sign in map(fold, (_code, *split(_signs))):
        _MONEY[_sign] = _MONEY.get(_sign, frozenset()) | {_code}
# The unit of a clock's first figure, as in 1:30.
_CLOCKS = {"h:mm": "h", "hh:mm": "h", "h:mm:ss": "h", "hh:mm:ss": "h", "m:ss": "min"}
_CLOCKS |= {"mm:ss": "min"} | dict.fromkeys(("h.mm", "hh.mm", "h,mm", "hh,mm", "hmm", "hhmm"), "h")
_SCALES = {fold(word): float(scale) for scale, line in vocab.MONEY_SCALES for word in split(line)}
_LEADING_FIGURES = re.compile(r"(?<![^\W每])\d+")  # as in "€/8h"
_TOKEN = re.compile(r"[a-z]{0,2}\$|[€£¥₹₩₽₺/每]|[^\W_每]+")


class Unit(NamedTuple):
    """What a header or a cell says about its numbers. All of it may be unsaid."""

    time: str | None = None  # "h" in "Time (h)"
    per: str | None = None  # "h" in "Cost (€/h)"
    money: str | None = None  # a sign or a code, as written but in lower case
    clock: bool = False  # "mm:ss" spells out how to read 1:30
    whole: float | None = None  # what stands for 100%, if the numbers are shares


def time_unit(word: str) -> str | None:
    """Return the unit of time that a word names."""
    return _TIME.get(fold(word))


def currencies(sign: str) -> frozenset[str]:
    """Return the currencies that a sign or a code may stand for."""
    return _MONEY.get(sign, frozenset())


def tokens(text: str) -> list[str]:
    """Split text into folded words, slashes and currency signs."""
    return _TOKEN.findall(fold(text))


def is_scale(token: str) -> bool:
    """Tell whether a token counts money in multiples, as "k" does."""
    return token in _SCALES


def is_unit_word(token: str) -> bool:
    """Tell whether a token is part of a unit."""
    return token in _TIME or token in _PER or token in _MONEY


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit:
    """Pick the units out of text such as ``€ per hour``. Other words are passed over."""
    if clock := _CLOCKS.get(fold(text).strip(" ()[]")):
        return Unit(clock, clock=True)
    unit, dividing = Unit(whole=100.0 if "%" in text else None), False
    for token in tokens(_LEADING_FIGURES.sub(" ", text)):
        if token in _TIME:
            dividing = dividing or unit.money is not None  # as in "eur_h"
            unit = unit._replace(per=_TIME[token]) if dividing else unit._replace(time=_TIME[token])
        elif token in _MONEY:
            unit = unit._replace(money=token)
        dividing = dividing or token in _PER
    return unit


def divisors(text: str) -> list[str]:
    """Return the words after "per" that are no unit of time."""
    found = tokens(_LEADING_FIGURES.sub(" ", text))
    after = next((i for i, token in enumerate(found) if token in _PER), len(found))
    return [token for token in found[after:] if not is_unit_word(token)]


def money_scale(text: str) -> float | None:
    """Return 1,000 for "k€" and the like, 1 for plain money, and ``None`` if none is named."""
    money = re.split(r"/|\b(?:per|je|pro|par|por)\b|每", fold(text))[0]
    found = [
        _SCALES[token] for token in tokens(money.replace("'000", " 1000 ")) if token in _SCALES
    ]
    return found[0] if found else 1.0 if parse_unit(money).money else None
