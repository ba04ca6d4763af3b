"""Refuse prices that a title, a remark or another column says are charged in some other way."""

import re
from collections.abc import Iterable

from duewindow._errors import InputError
from duewindow._files.log import Log
from duewindow._files.options import Options
from duewindow._files.pipeline.qualifiers import PER_TIME
from duewindow._files.sheets.advice import IGNORE, mapping, plain
from duewindow._files.sheets.headers import choices
from duewindow._files.sheets.price_columns import DESCRIBING, says_basis
from duewindow._files.sheets.sheet import Sheet
from duewindow._files.words.cells import is_empty
from duewindow._files.words.meanings import PRICE_FIELDS
from duewindow._files.words.prices import (
    AS_LUMP_SUM,
    mentions_money,
    price_unit,
    side,
    stated_basis,
    words,
)
from duewindow._files.words.units import currencies, parse_unit

_CLAUSE = re.compile(r"[;,.，；。]\s|[;()，；。]|\band\b")


def check_descriptions(sheet: Sheet, lines: Iterable[str], options: Options, log: Log) -> None:
    """Hold what is said of the prices against how they are read."""
    prices = [field for field in sheet.columns if field in (*PRICE_FIELDS, "compression_cost")]
    if not prices:
        return
    clauses = [clause for line in lines for clause in _CLAUSE.split(line[:500])]
    said = (parse_unit(_long_words(c)).time for c in clauses if not mentions_money(c))
    unit = log.units.get("time") or next(filter(None, said), None)
    for field in (*DESCRIBING, "unit"):
        if field in sheet.cells:
            _check_column(sheet, field, prices, unit)
    for clause in clauses:
        per, is_once = stated_basis(clause)
        for field in _meant(clause, prices):
            header = sheet.columns[field].header
            is_settled = sheet.columns[field].unit.per or field not in PER_TIME
            if is_settled or plain(header) in choices(options.columns):
                continue
            if (is_once and field in AS_LUMP_SUM) or (per and unit not in (None, per)):
                raise InputError(
                    f"the file says {clause.strip()[:80]!r}, which column {header!r} does not; say "
                    "it in the header, as in 'Late cost (per h)' or 'Late cost (per order)', or "
                    f"pass {mapping(header, field)} if it does not apply"
                )


def _long_words(text: str) -> str:
    """Drop the letters that only look like units, as the s of "Smith's"."""
    return " ".join(word for word in words(text) if len(word) > 1 or word in "h/")


def _meant(text: str, prices: list[str]) -> list[str]:
    """Return the prices that text is about: those of its side, or else all."""
    named = side(text)
    return [field for field in prices if named is None or field in (named, AS_LUMP_SUM[named])]


def _check_column(sheet: Sheet, field: str, prices: list[str], unit: str | None) -> None:
    header, seen = sheet.columns[field].header, dict[str, int]()
    for index, cell in enumerate(sheet.cells[field]):
        if not is_empty(cell):
            seen.setdefault(str(cell), index)
    signs = [sheet.columns[price].unit.money for price in prices]
    periods = {unit} - {None}
    for text, index in seen.items():
        signs.append((said := price_unit(text)).money)
        known = [currencies(sign) for sign in signs if sign]
        agrees = not known or bool(frozenset.intersection(*known))
        if says_basis(text, field != "unit"):
            periods |= {said.per} - {None}
            for price in _meant(header, prices):
                own = sheet.columns[price].unit.per
                is_same = own == said.per if own else len(periods) == 1
                agrees &= (price in PER_TIME and is_same) if said.per else price not in PER_TIME
        elif field == DESCRIBING[0]:
            agrees = False
        if not agrees:
            raise InputError(
                f"{sheet.place(field, index)}: {text[:40]!r} changes what a price means; give each "
                "kind of price a column in one currency, with a header such as 'Late cost (per h)' "
                f"or 'Late cost (per order)', and pass {mapping(header, IGNORE)}"
            )
