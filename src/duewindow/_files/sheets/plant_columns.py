"""Find the columns of a table of jobs that say how far each has got, and its family."""

from collections.abc import Collection, Mapping, Sequence

from duewindow._files.options import Options
from duewindow._files.sheets.advice import plain
from duewindow._files.words.meanings import CHOSEN, Claims, Meaning, header_key
from duewindow._files.words.orders import quantity_rank
from duewindow._files.words.plant import PRODUCED, STATUS, family_rank

PLANT_FIELDS = ("family", "status", "produced")
# With any of these columns, a job keeps its own time beside a table of rates.
COMPRESSION_FIELDS = frozenset({"min_time", "max_compression", "max_resource"})


def claim_for_rates(
    claims: Claims, headers: Sequence[str], chosen: Mapping[str, str], options: Options
) -> None:
    """Leave the times to a table of rates. Only a time that can be cut is still needed."""
    if not claims.keys() & COMPRESSION_FIELDS:
        claims.pop("time", None)
    free = {i: header for i, header in enumerate(headers) if plain(header) not in chosen}
    ranks = {i: rank for i, h in free.items() if (rank := quantity_rank(h)) is not None}
    if not options.rates_by_piece:
        claims.pop("quantity", None)
    elif ranks:
        best = min(ranks, key=ranks.__getitem__)
        claims.setdefault("quantity", [(Meaning("quantity", CHOSEN, True), best)])


def plant_columns(
    headers: Sequence[str], chosen: Mapping[str, str], worded: Collection[int], options: Options
) -> dict[str, int]:
    """Return the position of each of those columns. Families count only beside setups or rates."""
    if options.dating == "never":
        return {}
    free = {i: header for i, header in enumerate(headers) if plain(header) not in chosen}
    ranks = {i: rank for i, h in free.items() if (rank := family_rank(h)) is not None}
    named = {
        "family": sorted(ranks, key=lambda i: (ranks[i] != options.family_rank, ranks[i])),
        "status": [i for i, h in free.items() if header_key(h) in STATUS],
        "produced": [i for i, h in free.items() if header_key(h) in PRODUCED and i not in worded],
    }
    if not options.beside & {"setups", "rates"}:
        del named["family"]
    found = {}
    for field, positions in named.items():
        mapped = [i for i, header in enumerate(headers) if chosen.get(plain(header)) == field]
        if mapped or positions:
            found[field] = [*mapped, *positions][0]
    return found
