"""Work out which column of a table holds which field."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from duewindow._errors import InputError
from duewindow._files.log import Ignored, Log, NoJobsError, listed, quoted
from duewindow._files.options import Options
from duewindow._files.sheets.advice import (
    DATES,
    IGNORE,
    explain_spare,
    ignore,
    mapping,
    plain,
)
from duewindow._files.sheets.plant_columns import PLANT_FIELDS, claim_for_rates, plant_columns
from duewindow._files.sheets.price_columns import check_not_outcomes, describing
from duewindow._files.sheets.quantities import claim_quantities
from duewindow._files.words import vocab
from duewindow._files.words.cells import is_empty, is_number
from duewindow._files.words.dates import DATE_FIELDS, WEIGHT, date_meaning, is_hard, is_weight
from duewindow._files.words.matching import keys
from duewindow._files.words.meanings import (
    CHOSEN,
    FIELDS,
    KNOWN,
    MAIN_FIELDS,
    PRICE_FIELDS,
    Claims,
    Meaning,
    header_key,
    header_unit,
    is_familiar,
    meaning,
    meanings,
)
from duewindow._files.words.orders import ORDER_FIELDS, is_machine, pace
from duewindow._files.words.prices import AS_LUMP_SUM, is_rate
from duewindow._files.words.units import Unit, parse_unit, time_unit


class Form(NamedTuple):
    """One way to describe jobs."""

    needs: tuple[str, ...]
    allows: tuple[str, ...] = ()

    def holds(self, fields: Collection[str]) -> bool:
        return {*fields} <= {*self.needs, *self.allows}


# Where the headers fill several forms, the first is taken.
FORMS = (
    Form(("time", "rate", "max_resource", "resource_cost")),
    Form(("time", "min_time", "compression_cost")),
    Form(("time", "max_compression", "compression_cost")),
    Form(("time", "min_time", "normal_cost", "crash_cost")),
    Form(("time", "max_compression", "normal_cost", "crash_cost")),
    Form(("time", "min_time", "total_compression_cost")),
    Form(("time", "max_compression", "total_compression_cost")),
    Form(("time",)),
    Form(("workload", "exponent", "resource_cost"), ("min_resource", "max_resource")),
)
JOB_FIELDS = frozenset(field for form in FORMS for part in form for field in part)
HOW = "--column 'HEADER=FIELD' (columns= in Python)"
EXTRA = "extra "  # With its position, the field of a column that is only carried along.
SCHEDULE = frozenset({"position", "start", "completion", "earliness", "tardiness"})
_EXTENT = re.compile(r"(?i)[ _]?(?:total|remaining)[ _]?")
_GREEK, _GAMMA, _VAGUE = keys(vocab.GREEK), keys(vocab.GAMMA), keys(vocab.VAGUE)


class Column(NamedTuple):
    """A column that is read."""

    position: int
    header: str
    unit: Unit


def choices(columns: Mapping[str, str] | None) -> dict[str, str]:
    """Check the user's mapping, and key it as headers are looked up."""
    for header, field in (columns or {}).items():
        if field not in (known := (*FIELDS, *DATE_FIELDS, *ORDER_FIELDS, *PLANT_FIELDS, IGNORE)):
            options = ", ".join(known)
            raise InputError(f"column {header!r} cannot be {field!r}; the choices are {options}")
    return {plain(str(header)): field for header, field in (columns or {}).items()}


def recognised(headers: Sequence[str], columns: Mapping[str, str] | None) -> set[str]:
    """Return the fields of jobs that a row would name if it were the header."""
    chosen = choices(columns)
    return {found.field for header in headers if (found := job_meaning(header, chosen))}


def job_meaning(header: str, chosen: Mapping[str, str]) -> Meaning | None:
    """Return the field of jobs that a header names. A time per piece stands for the time."""
    found = meaning(header)
    if chosen and (field := chosen.get(plain(header), IGNORE)) != IGNORE:
        found = Meaning("time" if field == "unit_time" else field, 0, True)
    elif pace(header) and not (found and found.field == "time"):
        found = Meaning("time", 0, False)
    return found if found and found.field in ("name", *JOB_FIELDS) else None


def match_headers(
    headers: Sequence[str], options: Options, log: Log, columns: Iterable[Sequence[Any]] = ()
) -> dict[str, Column]:
    """Return the column of each field, or explain why the headers are not enough.

    ``columns`` has the first cells of each column.
    """
    sample = dict(enumerate(columns))
    texts = first_texts(sample.values())
    chosen = choices(options.columns)
    if absent := [header for header in chosen if header not in map(plain, headers)]:
        raise InputError(f"there is no column {absent[0]!r}; the columns are {quoted(headers)}")
    if not chosen and {*map(plain, headers)} >= SCHEDULE:
        raise InputError(
            "this is a schedule that duewindow wrote, not a table of jobs; give the file that it "
            "was solved from"
        )
    claims = _claims(headers, chosen, texts, options)
    is_rated = "rates" in options.beside
    if is_rated:
        claim_for_rates(claims, headers, chosen, options)
    else:
        claim_quantities(claims, headers, chosen, texts, options)
    of_plant = plant_columns(headers, chosen, texts, options)
    claimed = {headers[index] for rivals in claims.values() for _, index in rivals}
    unclaimed = [h for h in headers if h and not meaning(h) and plain(h) not in chosen]
    unclaimed = [h for h in unclaimed if h not in claimed and not date_meaning(h)]
    is_timeless = is_rated and not claims.keys() & {*MAIN_FIELDS}
    form = Form(()) if is_timeless else _choose_form(claims, headers, unclaimed)
    wanted = {"name", "unit", *form.needs, *form.allows, *PRICE_FIELDS}
    wanted |= {"quantity", "setup"} if "time" in form.needs or is_rated else set()
    reasons = _unwanted_prices(claims, headers, options, log)
    found = {f: _settle(f, claims[f], headers) for f in claims if f in wanted}
    if "produced" in of_plant and "quantity" not in found:
        position = of_plant.pop("produced")
        advice = "it needs a quantity and a time per piece; or else give the time that is left"
        reasons[position] = ignore(Ignored("produced quantities", headers[position], advice), log)
    found |= {field: Column(i, headers[i], Unit()) for field, i in of_plant.items()}
    dated = _dates(headers, chosen, claims, texts) | _machine(headers, chosen, claims, texts)
    for field, column in dated.items():
        why = options.unread("machines" if field == "machine" else "dates")
        if why and why not in options.barred.values() and "due" in dated and options.window_flags:
            why += f" in place of {listed(options.window_flags)}"
        if field == "machine" and options.machines is not None:
            reasons[column.position] = "not used: --machines overrides it"
            log.note(f"column {column.header!r} is not used: --machines overrides it")
        elif why is None:
            found[field] = column
        elif field != WEIGHT and (
            field != "machine" or "machine" in claims or is_familiar(column.header)
        ):
            unread = Ignored(DATES.get(field, "machines"), column.header, why)
            reasons[column.position] = ignore(unread, log)
    spare = [
        index
        for index, header in enumerate(headers)
        if plain(header) not in chosen
        and index not in reasons
        and all(column.position != index for column in found.values())
    ]
    beside = found["time"].position + 1 if "time" in found else -1
    if "unit" not in found and beside in spare and all(map(_is_time_unit, texts.get(beside, [""]))):
        found["unit"] = Column(beside, headers[beside], Unit())
        spare.remove(beside)
    if is_timeless and not found.keys() & {"name", "family", "quantity"}:
        raise NoJobsError(f"no column for the jobs' names or families among {quoted(headers)}")
    if "name" not in found and (index := _likely_names(headers, spare, texts)) is not None:
        found["name"] = Column(index, headers[index], Unit())
        spare.remove(index)
        log.note(
            f"column {headers[index]!r} is taken for the names; if it is not, pass "
            f"{mapping(headers[index], IGNORE)}"
        )
    used = {field: column.header for field, column in found.items()}
    others = {index: headers[index] for index in spare if headers[index]}
    check_not_outcomes(used, others.values(), chosen)
    for field, index in describing(used, others, texts).items():
        found[field] = Column(index, others.pop(index), Unit())
    reasons |= explain_spare(others, used, texts, sample, options, log)
    uses = {column.position: field for field, column in found.items()}
    log.columns += [
        (header, uses.get(index) or reasons.get(index, "not used"))
        for index, header in enumerate(headers)
        if header or index in uses
    ]
    is_order_book = found.keys() & {*DATE_FIELDS, *ORDER_FIELDS} or options.start is not None
    is_order_book = is_order_book or bool(options.beside)
    copied = {index for field, index in of_plant.items() if field != "family"}
    has_steps = options.machines is not None and "machine" in dated  # as a job shop may
    if (is_order_book or has_steps) and options.dating != "never":
        found |= {
            f"{EXTRA}{index}": Column(index, header, Unit())
            for index, header in enumerate(headers)
            if index in copied or (header and index not in uses and plain(header) not in chosen)
        }
    return dict(sorted(found.items(), key=lambda item: item[1].position))


def first_texts(columns: Iterable[Sequence[Any]]) -> dict[int, list[str]]:
    """Given the first cells of each column, return those that hold words, and no number."""
    texts = {}
    for position, cells in enumerate(columns):
        filled = [cell for cell in cells if not is_empty(cell)]
        is_worded = all(isinstance(c, str) and _is_worded(c) for c in filled)
        if filled and is_worded and not any(map(is_number, filled)):
            texts[position] = [cell.strip() for cell in filled]
    return texts


def _is_worded(text: str) -> bool:
    return any(map(str.isalpha, text)) or parse_unit(text).money is not None


def _claims(
    headers: Sequence[str],
    chosen: Mapping[str, str],
    texts: Mapping[int, list[str]],
    options: Options,
) -> Claims:
    found: dict[int, Meaning] = {}
    has_gamma = any(header_key(header) in _GAMMA for header in headers)
    for index, header in enumerate(headers):
        if field := chosen.get(plain(header)):
            dated = date_meaning(header) if field in DATE_FIELDS else None
            unit = dated.unit if dated else header_unit(header, field)
            found[index] = Meaning(field, CHOSEN, True, unit)
        elif (first := meaning(header)) and (has_gamma or header_key(header) not in _GREEK):
            # Words under "Late penalty" or "Cost" show that the column is something else.
            is_worded = index in texts and not any(map(str.isdigit, "".join(texts[index])))
            if first.firm or first.field in ("name", "unit", "time") or not is_worded:
                found[index] = first
    if all(claim.field not in MAIN_FIELDS for claim in found.values()):
        # With no other time, "time_min" is a time in minutes.
        for index in [index for index, claim in found.items() if claim.rank != CHOSEN]:
            others = (other for other in meanings(headers[index]) if other.field == "time")
            found[index] = next(others, found[index])
    has_time = any(c.field in MAIN_FIELDS for c in found.values()) or any(map(pace, headers))
    if not (has_time or options.has_rivals):
        # Only then is "Total time" or "Remaining hours" the time: a summary sheet has them too.
        for index in sorted({*range(len(headers))} - found.keys()):
            if (rest := meaning(_EXTENT.sub("", headers[index]).strip())) and rest.field == "time":
                found[index] = rest._replace(firm=False)
    rates = {claim.field for index, claim in found.items() if is_rate(headers[index])}
    for index, claim in found.items():
        # Beside "Late penalty ($/h)", "Late penalty ($)" is paid once.
        is_sum = claim.unit.money and claim.rank != CHOSEN and not is_rate(headers[index])
        if is_sum and claim.field in rates & AS_LUMP_SUM.keys():
            found[index] = claim._replace(field=AS_LUMP_SUM[claim.field])
    claims: Claims = {}
    for index, claim in sorted(found.items(), key=lambda item: (not item[1].firm, item[1].rank)):
        if claim.field != IGNORE:
            claims.setdefault(claim.field, []).append((claim, index))
    return claims


def _dates(
    headers: Sequence[str], chosen: Mapping[str, str], claims: Claims, worded: Collection[int]
) -> dict[str, Column]:
    """Return the columns of dates and of weights. A deadline with no due date beside it is one."""
    found = {
        field: _settle(field, claims[field], headers) for field in DATE_FIELDS if field in claims
    }
    free = [(i, h) for i, h in enumerate(headers) if plain(h) not in chosen and not meaning(h)]
    named = [(m.rank, m.field, Column(i, h, m.unit)) for i, h in free if (m := date_meaning(h))]
    for _, field, column in sorted(named):
        is_soft = field == "deadline" and not is_hard(column.header) and "due" not in found
        found.setdefault("due" if is_soft else field, column)
    weights = [Column(i, h, Unit()) for i, h in free if is_weight(h) and i not in worded]
    return found | ({WEIGHT: weights[0]} if weights and "due" in found else {})


def _machine(
    headers: Sequence[str], chosen: Mapping[str, str], claims: Claims, worded: Collection[int]
) -> dict[str, Column]:
    """Return the column of machines: the one that is mapped, or else the first."""
    if "machine" in claims:
        return {"machine": _settle("machine", claims["machine"], headers)}
    for index, header in enumerate(headers):
        if plain(header) not in chosen and is_machine(header, is_worded=index in worded):
            return {"machine": Column(index, header, Unit())}
    return {}


def _choose_form(claims: Claims, headers: Sequence[str], unclaimed: Sequence[str]) -> Form:
    """Refuse incomplete and mixed forms, and unused headers that look misspelt."""
    named = claims.keys() & JOB_FIELDS
    firm = {field for field in named if claims[field][0][0].firm}
    vague = [
        field
        for field in firm
        if claims[field][0][0].rank != CHOSEN and header_key(headers[claims[field][0][1]]) in _VAGUE
    ]
    if len(vague) == 1 and "time" in named and len(firm & {*FORMS[0].needs[1:]}) == 1:
        firm.remove(vague[0])
    if "time" in named - firm:  # Then the table is not one whose other columns were ever ignored.
        firm |= named & {"min_time"}
    fitting = [form for form in FORMS if form.holds(firm)]
    if not fitting:
        raise InputError(
            f"the columns {quoted(sorted(firm))} mix different ways to describe jobs; "
            "keep one, and drop the others with --column 'HEADER=ignore'"
        )
    form = min(fitting, key=lambda form: len({*form.needs} - named))
    missing = [field for field in form.needs if field not in named]
    possible = {field for fit in fitting for part in fit for field in part} | {"name"}
    _check_spelling(unclaimed, missing or possible - claims.keys(), needed=bool(missing))
    if missing:
        raise _incomplete(missing, claims, headers)
    return form


def _incomplete(missing: list[str], claims: Claims, headers: Sequence[str]) -> InputError:
    named = {field: headers[claim[0][1]] for field, claim in claims.items()}
    advice = f"add it, or point to it with {HOW}"
    if "time" in missing and any(map(pace, headers)):
        advice = "a time per piece needs a quantity; point to it with --column 'HEADER=quantity'"
    cost = named.get("crash_cost", named.get("normal_cost", "normal"))
    if "compression_cost" in missing and "normal" not in cost.lower():
        advice = (
            f"if {cost!r} is the price of each time unit saved, pass "
            f"{mapping(cost, 'compression_cost')}; if it is the extra cost of the shortest time, "
            f"pass {mapping(cost, 'total_compression_cost')}; if it is the job's whole cost at "
            "that time, add its normal cost"
        )
    elif missing == ["max_resource"] and header_key(named["rate"]) in ("a", "aj", "ai"):
        advice += (
            f"; if these are OR-Library's prices, pass {mapping(named['rate'], 'earliness_cost')} "
            f"{mapping(named['resource_cost'], 'tardiness_cost')}"
        )
    kind = InputError if claims.keys() & JOB_FIELDS else NoJobsError
    return kind(f"no column for {' and '.join(missing)} among {quoted(headers)}; {advice}")


def _check_spelling(headers: Sequence[str], fields: Collection[str], *, needed: bool) -> None:
    known = {k: m.field for k, m in KNOWN.items() if m.field in fields and (m.firm or needed)}
    for header in headers:
        if guess := _resembled(header, known, 0.75 if needed else 0.8):
            raise InputError(
                f"column {header!r} looks like {guess}, but is not a known header; rename it, or "
                f"pass {mapping(header, guess)} or {mapping(header, IGNORE)} (columns= in Python)"
            )


def _resembled(header: str, known: Mapping[str, str], likeness: float) -> str | None:
    text = header_key(header)
    for match in difflib.get_close_matches(text, known, n=3, cutoff=0.75):
        # Short words differ by chance ("date", "rate"), unless letters are swapped or lost.
        telling = (len(match) > 5 or not match.isascii()) and known[match] != "name"
        close = (
            not match.isascii() or difflib.SequenceMatcher(None, match, text).ratio() >= likeness
        )
        if (telling and close) or (len(text) > 2 and set(text) <= set(match)):
            return None if is_familiar(header) else known[match]
    return None


def _settle(field: str, claims: list[tuple[Meaning, int]], headers: Sequence[str]) -> Column:
    (best, index), *others = claims
    if others:
        rival, other = others[0]
        # A user's choice beats the tables, a firm word beats the rest, and any name will do.
        is_level = rival.firm == best.firm and best.rank != CHOSEN and field not in ("name", "unit")
        if plain(headers[index]) == plain(headers[other]) and (is_level or best.firm):
            raise InputError(
                f"two columns are called {headers[index]!r}, and could both be {field}; "
                "rename one, or if the table goes on to the right, move that part under the first"
            )
        if is_level or (rival.rank == best.rank and best.firm):
            raise InputError(
                f"columns {headers[index]!r} and {headers[other]!r} could both be {field}; "
                f"rename one, or choose, as with {mapping(headers[index], field)}"
            )
    return Column(index, headers[index], best.unit)


def _unwanted_prices(
    claims: Claims, headers: Sequence[str], options: Options, log: Log
) -> dict[int, str]:
    """Withdraw the claims of prices that are settled elsewhere, and return why, by column."""
    reasons = {}
    for price, reason in options.unwanted.items():
        for _, index in claims.pop(f"{price}_cost", ()):
            reasons[index] = f"not used: {reason}"
            log.note(f"column {headers[index]!r} is not used: {reason}")
    return reasons


def _is_time_unit(cell: str) -> bool:
    """Other single letters are as likely a machine or a size."""
    return time_unit(cell.strip(" .")) is not None and (len(cell) > 1 or cell in "hH")


def _likely_names(
    headers: Sequence[str], spare: Sequence[int], texts: Mapping[int, list[str]]
) -> int | None:
    """Find an unknown column of distinct words, so that no invented J2 meets the user's own."""
    for index in spare:
        cells = texts.get(index, [])
        is_first = not any(headers[:index])
        is_coded = all(cell[:1] in "Jj" and cell[1:].isdigit() for cell in cells)
        is_distinct = cells and len(set(cells)) == len(cells)
        if is_distinct and (is_first or is_coded) and not is_familiar(headers[index]):
            return index
    return None
