"""Headers of an order book: machines, quantities, times per piece and setups."""

import re
from functools import lru_cache
from typing import NamedTuple

from duewindow._files.words import vocab
from duewindow._files.words.matching import key, keys, split
from duewindow._files.words.meanings import LONGEST_HEADER, header_key, meaning, parts
from duewindow._files.words.units import is_unit_word, parse_unit, time_unit, tokens

ORDER_FIELDS = ("machine", "quantity", "unit_time", "setup")
_PIECES = keys(vocab.PIECES) | keys(vocab.MORE_PIECES)
_PER, _EACH_JOB = frozenset(split(vocab.PER)), keys(vocab.EACH_JOB)
_PIECE_TIMES, _SPEEDS, _SETUPS = map(keys, (vocab.PIECE_TIMES, vocab.SPEEDS, vocab.SETUPS))
_QUANTITIES = [key(word) for word in split(vocab.QUANTITIES)]
_MACHINES, _MAYBE_MACHINES = keys(vocab.MACHINES), keys(vocab.MAYBE_MACHINES)
_CODE = re.compile(f"(?:{'|'.join(sorted(keys(vocab.CODES)))})$")


class Pace(NamedTuple):
    """How a column's numbers give the time for one piece."""

    unit: str | None
    pieces: float = 1.0  # 1,000 in "min/1000"
    is_speed: bool = False  # as in "pieces per hour"


@lru_cache(maxsize=4096)
def pace(header: str) -> Pace | None:
    """Return the pace that a header states, if it is about pieces."""
    text = re.sub(r"(?<=\d)[,. '](?=\d{3})", "", header[:LONGEST_HEADER])
    words = tokens(re.sub(r"(?<=\d)(?=[^\W\d])|(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text))
    cut = max((i for i, word in enumerate(words) if word in _PER), default=len(words))
    before, after = words[:cut], words[cut + 1 :]
    units = [unit for word in words if (unit := time_unit(word))]
    unit, name = units[-1] if units else None, _without_units(before)
    if parse_unit(text).money:
        return None
    if not after:
        if name in ("uph", "pph"):
            return Pace("h", is_speed=True)
        return Pace(unit) if name in _PIECE_TIMES else None
    core = _without_units([word for word in before if word not in _PIECES])
    is_time = core in _PIECE_TIMES or (meaning(core) or ("",))[0] == "time"
    if len(after) == 1 and time_unit(after[0]):
        has_pieces = core != name and (not core or is_time or core == "rate")
        return Pace(unit, is_speed=True) if has_pieces or core in _SPEEDS else None
    count = float(after.pop(0)) if after[0].isdecimal() else 0.0
    has_pieces = after[0] in _PIECES if after else count > 0
    is_plain = all(word in _PIECES or time_unit(word) or word == "in" for word in after)
    is_named = is_time or (unit and core in ("", "rate", *_SPEEDS))
    return Pace(unit, count or 1.0) if has_pieces and is_plain and is_named else None


def _without_units(words: list[str]) -> str:
    return key("".join(word for word in words if not is_unit_word(word) and word != "in"))


def quantity_rank(header: str) -> int | None:
    """Rank a header of quantities, the best first. A bracket may only say "pieces"."""
    name, bracket = map(key, parts(header))
    is_count = name in _QUANTITIES and (not bracket or bracket in _PIECES)
    return _QUANTITIES.index(name) if is_count else None


def is_setup(header: str) -> bool:
    """Tell whether a header names the time to set a job up."""
    words = [word for word in tokens(header) if word not in _EACH_JOB]
    return _without_units(words) in _SETUPS and parse_unit(header)[1:3] == (None, None)


def is_machine(header: str, *, is_worded: bool) -> bool:
    """Tell whether a header names each job's machine. Under "Line", numbers are something else."""
    names = {header_key(header), _CODE.sub("", header_key(header))}
    is_named = names & _MACHINES or (is_worded and names & _MAYBE_MACHINES)
    return bool(is_named) and not any(parse_unit(parts(header)[1]))


def is_operation(header: str) -> bool:
    """Tell whether a header names a step of an order."""
    return bool({header_key(header), _CODE.sub("", header_key(header))} & keys(vocab.OPERATIONS))


def is_order(header: str) -> bool:
    """Tell whether a header names the order or job to which a row belongs."""
    return _CODE.sub("", header_key(header)).removeprefix("work") in _EACH_JOB - {"task"}
