"""Other columns that describe a price, or that it is worked out from."""

from collections.abc import Collection, Iterable, Mapping

from duewindow._errors import InputError
from duewindow._files.sheets.advice import IGNORE, mapping, plain
from duewindow._files.words.prices import (
    is_lump_sum,
    is_plain,
    is_price_word,
    is_rate,
    mentions_money,
    price_unit,
    side,
    words,
)
from duewindow._files.words.units import parse_unit

DESCRIBING = ("price basis", "currency")


def check_not_outcomes(
    used: Mapping[str, str], others: Iterable[str], chosen: Collection[str]
) -> None:
    """Refuse a ``Tardiness cost`` beside a ``Tardiness``, which is some plan's outcome."""
    for other in others:
        field = side(other)
        is_bare = all(is_plain(word) or side(word) for word in words(other))
        header = used.get(field or "")
        if field and header and is_bare and not is_rate(header) and plain(header) not in chosen:
            raise InputError(
                f"beside {other!r}, column {header!r} looks like the outcome of some plan; "
                f"pass {mapping(header, IGNORE)}, or {mapping(header, field)} if it is the "
                "price of each time unit"
            )


def describing(
    used: Mapping[str, str], others: Mapping[int, str], texts: Mapping[int, list[str]]
) -> dict[str, int]:
    """Find the columns of words that say how the prices are charged, or in which currency."""
    found: dict[str, int] = {}
    for index, header in others.items() if any(f.endswith("_cost") for f in used) else ():
        cells = texts.get(index, [])
        is_about_price = mentions_money(header) or side(header) is not None
        if any(says_basis(cell, is_about_price) for cell in cells):
            found.setdefault(DESCRIBING[0], index)
        elif cells and all(len(words(cell)) == 1 and parse_unit(cell).money for cell in cells):
            found.setdefault(DESCRIBING[1], index)
    return found


def says_basis(cell: str, is_about_price: bool) -> bool:
    """Tell "per hour" and "flat" from other text. Under another header, "day" is a shift."""
    if not all(is_plain(word) or is_price_word(word) for word in words(cell)):
        return False
    is_adverb = any(word.endswith("ly") for word in words(cell))
    is_per_time = price_unit(cell).per and (is_about_price or is_adverb or parse_unit(cell).per)
    return bool(is_per_time) or (
        is_lump_sum(cell) and (is_about_price or "fixed" not in words(cell))
    )
