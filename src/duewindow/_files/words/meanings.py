"""What one header means, taken by itself."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from duewindow._files.words import vocab
from duewindow._files.words.matching import by_key, key, keys, mentions, split
from duewindow._files.words.prices import AS_LUMP_SUM, composed_price, is_lump_sum, price_unit
from duewindow._files.words.units import Unit, is_unit_word, parse_unit, time_unit, tokens
from duewindow._model.costs import JOB_PRICES

PRICE_FIELDS = tuple(f"{price}_cost" for price in JOB_PRICES)
MAIN_FIELDS = ("time", "workload")  # Every job has one of these.
LONGEST_HEADER = 200
LAST_RANK = 10_000
CHOSEN = -1  # The rank of a column that the user mapped.

_BRACKET = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]\s*$")
_FOOTNOTE = re.compile("[¹²³⁰-⁹]")
# Where a header in two languages may part: "Auftrag / Job", "工件 Job".
_SEAM = r"[/|\n]|(?<=[\u2e80-\u9fff])\s*(?=[A-Za-z])|(?<=[A-Za-z])\s*(?=[\u2e80-\u9fff])"
_FILLERS = frozenset(split(vocab.FILLERS))
_PLURAL_UNITS = keys(vocab.PLURAL_UNITS)
_IN_TOTAL = keys(vocab.IN_TOTAL)
_PER_TIME_WORDS = by_key(vocab.PER_TIME_HEADERS)
_AS_PER_TIME = {lump: price for price, lump in AS_LUMP_SUM.items()}
_AS_PER_TIME["crash_cost"] = "compression_cost"


class Meaning(NamedTuple):
    """The field that a header names."""

    field: str
    rank: int  # The lower wins, when two headers name one field.
    firm: bool  # See vocab.FIRM_HEADERS.
    unit: Unit = Unit()


Claims = dict[str, list[tuple[Meaning, int]]]  # For each field: the columns that name it.


def _known() -> dict[str, Meaning]:
    known: dict[str, Meaning] = {}
    for table, firm in ((vocab.FIRM_HEADERS.items(), True), (vocab.HEADERS, False)):
        for field, line in table:
            for word in (field, *split(line)):
                known.setdefault(key(word), Meaning(field, len(known), firm))
    return known


KNOWN = _known()
FIELDS = tuple(dict.fromkeys(meaning.field for meaning in KNOWN.values()))
_UNCLEAR = by_key(vocab.UNCLEAR_PRICES)
_UNMODELLED = by_key(vocab.UNMODELLED)
_OTHER = keys(vocab.OTHER_HEADERS)
PHRASES = _OTHER | _UNMODELLED.keys() | _UNCLEAR.keys()  # known headers that name no field


def parts(header: str) -> tuple[str, str]:
    """Split a header into its words and a closing bracket's content."""
    text = unicodedata.normalize("NFKC", _FOOTNOTE.sub("", header))
    match = _BRACKET.search(text)
    return (text[: match.start()], match[1]) if match and match.start() else (text, "")


def header_key(header: str) -> str:
    """Return the key of a header, without its bracket."""
    return key(parts(header)[0])


@lru_cache(maxsize=4096)
def meanings(header: str) -> tuple[Meaning, ...]:
    """Return what a header may mean, the likeliest first."""
    if len(header) >= LONGEST_HEADER or not any(map(str.isalpha, header)):
        return ()
    found = tuple(_as_priced(reading, header) for reading in _readings(*parts(header)))
    found = found or tuple(_composed(header))
    is_one_language = header.isascii() and not {*header} & {*"/|\n"}
    if found or is_one_language or len(halves := re.split(_SEAM, parts(header)[0])) != 2:
        return found
    first, second = (meaning(half) for half in halves)
    if first is None or second is None or first.field != second.field:
        return ()
    return (_as_priced(first._replace(firm=False, unit=parse_unit(parts(header)[1])), header),)


def _composed(header: str) -> Iterator[Meaning]:
    """Read a price word by word. What an unknown bracket holds is judged with the numbers."""
    text, bracket = parts(header)
    field = composed_price(header) or composed_price(text)
    is_unclear = key(text) in _UNCLEAR and not (price_unit(bracket).per or is_lump_sum(bracket))
    if field and not is_unclear:
        yield _as_priced(Meaning(field, LAST_RANK, False), header)


def _as_priced(found: Meaning, header: str) -> Meaning:
    """Let the whole header say whether a price is paid for each unit of time, or once."""
    if found.field not in (*PRICE_FIELDS, "compression_cost"):
        return found
    unit = price_unit(header)
    field = _AS_PER_TIME.get(found.field, found.field) if unit.per else found.field
    is_once = is_lump_sum(header) or is_lump_sum(f"per {parts(header)[1]}")
    return found._replace(field=AS_LUMP_SUM.get(field, field) if is_once else field, unit=unit)


def meaning(header: str) -> Meaning | None:
    """Return what a header most likely means."""
    return next(iter(meanings(header)), None)


def _readings(text: str, bracket: str) -> Iterator[Meaning]:
    unit = parse_unit(bracket)
    plain = _look_up(text, unit)
    # The bracket may say which time or cost this is, as in "Time (crash)".
    kind = "".join(token for token in tokens(bracket) if not is_unit_word(token))
    if kind and (qualified := _look_up(kind + text, unit)):
        yield qualified._replace(firm=qualified.firm or bool(plain and plain.firm))
    is_total = any(mentions(bracket, word) for word in _IN_TOTAL) and not unit.per
    if plain and plain.field == "compression_cost" and is_total:
        yield plain._replace(field="total_compression_cost")
    if plain:
        yield plain
    # A unit may trail the words, as in "duration_days" and "Kosten je Stunde".
    head, tail = tokens(text), [bracket]
    while len(head) > 1 and (is_unit_word(head[-1]) or head[-1] in _FILLERS):
        tail.insert(0, head.pop())
        found = _look_up("".join(head), parse_unit(" ".join(tail)))
        if found and len("".join(head)) > 1 and (found.field != "name" or tail[0] in _FILLERS):
            yield found._replace(firm=False)
    # It may also stand in for the word "time", as in "Hours" and "Crash days".
    *before, last = tokens(text) or [""]
    if last in _PLURAL_UNITS and (found := KNOWN.get(key("".join(before) + "time"))):
        yield Meaning(found.field, LAST_RANK + found.rank, False, Unit(time_unit(last)))


def _look_up(text: str, unit: Unit) -> Meaning | None:
    if unit.per and key(text) in _PER_TIME_WORDS:
        return Meaning(_PER_TIME_WORDS[key(text)], LAST_RANK, False, unit)
    if (found := KNOWN.get(key(text))) is None:
        return None
    field = _AS_PER_TIME.get(found.field, found.field) if unit.per else found.field
    return found._replace(field=field, unit=unit)


def header_unit(header: str, field: str) -> Unit:
    """Return the unit in a header that the user mapped, whose words may be unknown."""
    if field in (*PRICE_FIELDS, "compression_cost"):
        return price_unit(header)
    if found := meaning(header):
        return found.unit
    text, bracket = parts(header)
    head, tail = tokens(text), [bracket]
    while head and is_unit_word(head[-1]) and (len(head[-1]) > 1 or "/" in head[-2:]):
        tail.insert(0, head.pop())
    # Elsewhere only a whole word counts, as in "Minutes on the lathe".
    inner = next((time_unit(word) for word in head if word in _PLURAL_UNITS), None)
    unit = parse_unit(" ".join(tail))
    return unit._replace(time=unit.time or inner)


def unclear_prices(header: str) -> list[str]:
    """Return the prices that a header such as "weight" might stand for."""
    return _UNCLEAR.get(header_key(header), "").split()


def unmodelled(header: str) -> str | None:
    """Return what a column holds that would change the plan, such as "due dates"."""
    text = parts(header[:LONGEST_HEADER])[0]
    return next((what for word, what in _UNMODELLED.items() if mentions(text, word)), None)


def is_familiar(header: str) -> bool:
    """Tell whether a header is a word of any table, used or not."""
    return bool(
        meaning(header)
        or header_key(header) in _OTHER
        or unclear_prices(header)
        or unmodelled(header)
    )
