"""Find the columns from which a job's time is worked out: quantity × time per piece + setup."""

from collections.abc import Collection, Mapping, Sequence

from duewindow._errors import InputError
from duewindow._files.options import Options
from duewindow._files.sheets.advice import plain
from duewindow._files.words.meanings import CHOSEN, Claims, Meaning, header_unit
from duewindow._files.words.orders import Pace, is_setup, pace, quantity_rank
from duewindow._files.words.units import Unit


def claim_quantities(
    claims: Claims,
    headers: Sequence[str],
    chosen: Mapping[str, str],
    worded: Collection[int],
    options: Options,
) -> None:
    """Where times are by the piece, let that column claim ``time``, beside a ``quantity``."""
    free = {i: header for i, header in enumerate(headers) if plain(header) not in chosen}
    ranks = {i: rank for i, h in free.items() if (rank := quantity_rank(h)) is not None}
    counts = [i for _, i in claims.get("quantity", ())] or sorted(ranks, key=ranks.__getitem__)
    paces = [i for _, i in claims.get("unit_time", ())] or [i for i in free if pace(free[i])]
    if claims.keys() & {"quantity", "unit_time"}:
        if not (counts and paces):
            field = "unit_time" if counts else "quantity"
            raise InputError(
                f"a time is a quantity times a time per piece, but there is no column for {field}; "
                f"point to it with --column 'HEADER={field}'"
            )
    elif not (counts and paces) or "workload" in claims:
        return
    elif wholes := [claim for claim in claims.get("time", ()) if claim[1] not in paces]:
        claims["time"] = claims["time"] if options.unread("quantities") else wholes
        return
    elif _is_whole_time(claims, headers, options):
        return
    if len(paces) > 1:
        raise InputError(
            f"columns {headers[paces[0]]!r} and {headers[paces[1]]!r} could both be the time per "
            "piece; choose with --column 'HEADER=unit_time'"
        )
    for field in list(claims):
        claims[field] = [claim for claim in claims[field] if claim[1] != paces[0]]
        if not claims[field]:
            del claims[field]
    stated, unit = pace(headers[paces[0]]), header_unit(headers[paces[0]], "time")
    unit = Unit(stated.unit) if stated and not unit.clock else unit
    claims["time"] = [(Meaning("time", CHOSEN, True, unit), paces[0])]
    claims["quantity"] = [(Meaning("quantity", CHOSEN, True), counts[0])]
    for index in [i for i in free if is_setup(free[i]) and i not in worded][:1]:
        unit = header_unit(free[index], "setup")
        claims.setdefault("setup", [(Meaning("setup", CHOSEN, True, unit), index)])


def _is_whole_time(claims: Claims, headers: Sequence[str], options: Options) -> bool:
    """Tell whether a "Cycle time" is read as the whole job's.

    It is where quantities are not asked for, or where other columns say how far
    it can be cut.
    """
    times = [index for _, index in claims.get("time", ())]
    is_readable = any((pace(headers[index]) or Pace(None))[1:] == (1, False) for index in times)
    has_limits = bool(claims.keys() & {"min_time", "max_compression", "max_resource"})
    return is_readable and (has_limits or options.unread("quantities") is not None)
