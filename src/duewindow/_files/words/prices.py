"""What text says of a price: which side of the window it is on, and how it is charged."""

import re
from itertools import pairwise

from duewindow._files.words import vocab
from duewindow._files.words.matching import by_key, fold, keys, mentions
from duewindow._files.words.units import Unit, is_scale, is_unit_word, parse_unit, time_unit, tokens

AS_LUMP_SUM = {"earliness_cost": "early_job_cost", "tardiness_cost": "late_job_cost"}
LONGEST_SYMBOL = 3
_SIDES, _HINTS = by_key(vocab.SIDES), by_key(vocab.PRICE_HINTS)
_MONEY, _RATE = keys(vocab.MONEY_WORDS), keys(vocab.RATE_WORDS)
_LUMP_SUM, _EACH_JOB = keys(vocab.LUMP_SUM), keys(vocab.EACH_JOB)
_PERIOD, _PER = keys(vocab.ANY_PERIOD), frozenset(vocab.PER.split(", "))
_EVERY = _PER | {"each", "every"}
_PLAIN = keys(vocab.NEUTRAL) | _PERIOD | _EACH_JOB
_ELIDED = re.compile(r"\b[dl]['’]")  # The d of "coût d'avance" is no day.
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")


def words(text: str) -> list[str]:
    """Split text into tokens, with "one time" and "lump sum" as one each."""
    found = tokens(_ELIDED.sub(" ", fold(_HUMP.sub(" ", text))))
    for i in reversed(range(len(found) - 1)):
        if (pair := "".join(found[i : i + 2])) in _LUMP_SUM:
            found[i : i + 2] = [pair]
    return found


def is_plain(word: str) -> bool:
    """Tell whether a word is a unit, a currency or a filler."""
    return is_unit_word(word) or word in _PLAIN


def is_price_word(word: str) -> bool:
    """Tell whether a word may stand in a price's header, and is no filler."""
    return any(word in table for table in (_SIDES, _MONEY, _RATE, _LUMP_SUM)) or is_scale(word)


def side(text: str) -> str | None:
    """Return the price of the one side that text names."""
    sides = {_SIDES[word] for word in words(text) if word in _SIDES}
    return sides.pop() if len(sides) == 1 else None


def price_unit(text: str) -> Unit:
    """Read a price's unit. Its unit of time divides, "per" or not, unless it may be a symbol."""
    found = words(text)
    unit = parse_unit(" ".join(found) + "%" * ("%" in text))
    named = parse_unit(" ".join(word for word in found if len(word) > 1 or word == "h"))
    return unit._replace(time=None, per=unit.per or named.time)


def is_rate(text: str) -> bool:
    """Tell whether text says that a price is paid for each unit of time."""
    return bool(price_unit(text).per or {*words(text)} & (_RATE | {"period", "zeiteinheit"}))


def is_lump_sum(text: str) -> bool:
    """Tell whether text says that a price is paid once for a job."""
    found = words(text)
    if price_unit(text).per or {"time", "period"} & {*found}:
        return False
    # "Late job cost" and "per order" are, where "job tardiness cost" is not.
    is_counted = any(b in _EACH_JOB and (a in _PER or a in _SIDES) for a, b in pairwise(found))
    return is_counted or bool({*found} & _LUMP_SUM)


def composed_price(header: str) -> str | None:
    """Return the price that a header spells, if every word of it is accounted for."""
    found, field = words(header), side(header)
    lengths = {b for a, b in pairwise(found) if a in _PER and b[0].isdigit()}  # "per 15 min"
    if field is None or not all(is_plain(w) or is_price_word(w) or w in lengths for w in found):
        return None
    unit = parse_unit(" ".join(found))
    if is_lump_sum(header) and ({*found} & (_MONEY | _LUMP_SUM) or unit.money):
        return AS_LUMP_SUM[field]
    return field if {*found} & (_MONEY | _RATE - {"unit"}) or unit.per else None


def mentions_money(text: str) -> bool:
    """Tell whether text speaks of a price at all."""
    found = words(text)
    is_compound = any(word.endswith(("kosten", "strafe", "gebuhr")) for word in found)
    return bool({*found} & _MONEY or parse_unit(" ".join(found)).money or is_compound)


def stated_basis(sentence: str) -> tuple[str | None, bool]:
    """Return the unit of time that prose charges a price by, and whether it charges it once."""
    found = words(sentence)
    first = next((i for i, word in enumerate(found) if word in _MONEY), None)
    if first is None:
        return None, False
    # With no side, "Weekly plan with costs" and "Costs per job" are only titles.
    is_sided = side(sentence) is not None
    found = found if is_sided else found[first:]
    periods = [
        time_unit(word)
        for i, word in enumerate(found)
        if word.endswith("ly") or {*found[max(i - 2, 0) : i]} & _EVERY
    ]
    per = next(filter(None, periods), None)
    is_once = is_lump_sum(" ".join(found)) if is_sided else bool({*found} & _LUMP_SUM - _EVERY)
    return per, is_once and per is None


def likely_prices(header: str) -> list[str]:
    """Return the prices that an unknown header may stand for, the likeliest first."""
    hint = next((field for word, field in _HINTS.items() if mentions(header, word)), None)
    # Beside "early" or "late", a few letters are a price's symbol, as in "w_early".
    others = [word for word in words(header) if word not in _SIDES]
    is_symbol = all(len(word) <= LONGEST_SYMBOL for word in others)
    is_sided = side(header) and ({*others} & _RATE or is_symbol)
    if not (mentions_money(header) or is_sided or hint == "tardiness_cost"):
        return []
    field = side(header) or hint or "tardiness_cost"
    if field not in AS_LUMP_SUM or is_rate(header):
        return [field]
    return [AS_LUMP_SUM[field]] if is_lump_sum(header) else [field, AS_LUMP_SUM[field]]
