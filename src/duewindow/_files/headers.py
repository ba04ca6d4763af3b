"""Work out which column of a table holds which field, and spot rows of totals."""

import difflib
import re
import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence

from duewindow._errors import InputError, InputWarning

# Each field's names, apart from its own. For the name, earlier ones win.
SYNONYMS = {
    "name": "job name, task name, 工件名称, 工件名, 名称, job, jobs, task, 工件, 任务, 作业, "
    "job id, task id, job no, job number, 工件编号, 工件号, activity, operation, order id, "
    "order no, order number, order, item, part, label, id, 编号",
    "time": "normal time, processing time, normal processing time, duration, normal duration, "
    "nominal time, base time, standard time, max time, run time, p, p bar, pj, 正常加工时间, "
    "加工时间, 正常时间, 工时",
    "rate": "compression rate, a, aj, 压缩率, 正压缩率",
    "max_resource": "resource max, resource limit, resource bound, resource upper bound, "
    "upper bound, u bar, u max, u, uj, 资源上界, 资源上限, 最大资源",
    "resource_cost": "unit resource cost, resource unit cost, resource price, cost per resource, "
    "b, bj, 单位资源费用, 单位资源成本, 资源费用, 资源单价",
    "min_time": "min duration, min processing time, shortest time, crash time, crash duration, "
    "p min, time min, 最短加工时间, 最小加工时间, 最短时间",
    "compression_cost": "unit compression cost, compression price, cost per time unit, "
    "cost per unit time, crash cost per unit, cost slope, 单位压缩费用, 压缩费用, 压缩成本",
    "workload": "工作量, 工作负荷",
    "exponent": "kappa, κ, 指数",
    "min_resource": "resource min, resource lower bound, u min, 资源下界, 资源下限, 最小资源",
}
# The fields that each form needs, and those it may add.
FORMS = (
    (("time",), ()),
    (("time", "rate", "max_resource", "resource_cost"), ()),
    (("time", "min_time", "compression_cost"), ()),
    (("workload", "exponent", "resource_cost"), ("min_resource", "max_resource")),
)
IGNORE = "ignore"
HOW = "--column 'HEADER=FIELD' (columns= in Python)"
_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*$")
_TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)[ -]?)?(?:totals?|totale|sum|summe|gesamt|gesamtsumme|average|"
    r"[合总小共總]\s*[计計]|总和|汇总|平均值?)(?:\s*\(.*\))?\W*",
    re.IGNORECASE,
)
_TOTAL_STEMS = ("total", "sum", "gesamt", "average", "计", "計", "总", "平均")


def _key(header: str) -> str:
    """Reduce a header to lower-case letters and digits, without a unit in brackets."""
    text = unicodedata.normalize("NFKD", header).casefold()
    text = _UNIT.sub("", text) or text
    return "".join(filter(str.isalnum, text)).replace("minimum", "min").replace("maximum", "max")


_KNOWN = {
    _key(word): (field, rank)
    for field, words in SYNONYMS.items()
    for rank, word in enumerate([field, *words.split(", ")])
}


def _choices(columns: Mapping[str, str] | None) -> dict[str, str]:
    for header, field in (columns or {}).items():
        if field not in SYNONYMS and field != IGNORE:
            options = ", ".join([*SYNONYMS, IGNORE])
            raise InputError(f"column {header!r} cannot be {field!r}; the choices are {options}")
    return {str(header).strip().casefold(): field for header, field in (columns or {}).items()}


def recognised(headers: Sequence[str], columns: Mapping[str, str] | None) -> set[str]:
    """Return the fields that a row would name if it were the header."""
    chosen = _choices(columns)
    found = (
        chosen.get(h.strip().casefold()) or _KNOWN.get(_key(h), (IGNORE,))[0]
        for h in headers
        if len(h) < 200
    )
    return set(found) - {IGNORE}


def match_headers(headers: Sequence[str], columns: Mapping[str, str] | None) -> dict[str, int]:
    """Return the column of each field, or explain why the headers are not enough."""
    chosen = _choices(columns)
    plain = [header.strip().casefold() for header in headers]
    if absent := [header for header in chosen if header not in plain]:
        raise InputError(f"there is no column {absent[0]!r}; the columns are {_list(headers)}")
    claims: dict[str, list[tuple[int, int]]] = {}
    for index, header in enumerate(headers):
        field, rank = _KNOWN.get(_key(header), (IGNORE, 0))
        if plain[index] in chosen:
            field, rank = chosen[plain[index]], -1
        if field != IGNORE:
            claims.setdefault(field, []).append((rank, index))
    found = {field: _settle(field, sorted(claim), headers) for field, claim in claims.items()}
    spare = [
        header
        for index, header in enumerate(headers)
        if plain[index] and index not in found.values() and plain[index] not in chosen
    ]
    _check_form(set(found), spare, headers)
    _check_units([headers[found[field]] for field in ("time", "min_time") if field in found])
    if spare:
        warnings.warn(f"columns not used: {_list(spare)}", InputWarning, stacklevel=2)
    return found


def _settle(field: str, claims: list[tuple[int, int]], headers: Sequence[str]) -> int:
    (rank, index), *others = claims
    if others and (others[0][0] == rank or (field != "name" and rank >= 0)):
        both = f"{headers[index]!r} and {headers[others[0][1]]!r}"
        raise InputError(f"columns {both} could both be {field}; rename one, or choose with {HOW}")
    return index


def _check_form(found: set[str], spare: Sequence[str], headers: Sequence[str]) -> None:
    """Refuse incomplete and mixed forms, and unused headers that look misspelt."""
    numeric = found - {"name"}
    fitting = [(need, may) for need, may in FORMS if numeric <= {*need, *may}]
    if not fitting:
        raise InputError(
            f"the columns {_list(sorted(numeric))} mix different ways to describe jobs; "
            "keep one, and drop the others with --column 'HEADER=ignore'"
        )
    need = fitting[0][0]
    wanted = {field for form in fitting for part in form for field in part} | {"name"}
    keys = {key: field for key, (field, _) in _KNOWN.items() if field in wanted - found}
    missing = [field for field in need if field not in found]
    for header in spare:
        guess = _resembled(_key(header), keys)
        if guess and (not missing or guess in missing):
            raise InputError(
                f"column {header!r} looks like {guess}, but is not a known header; rename it, or "
                f"pass --column '{header}={guess}' or --column '{header}={IGNORE}' "
                "(columns= in Python)"
            )
    if missing:
        raise InputError(
            f"no column for {' and '.join(missing)} among {_list(headers)}; "
            f"add it, or point to it with {HOW}"
        )


def _check_units(headers: Sequence[str]) -> None:
    units = (_UNIT.search(unicodedata.normalize("NFKC", header)) for header in headers)
    if len({_key(unit[0])[:1] for unit in units if unit}) > 1:
        raise InputError(f"columns {_list(headers)} name different units; convert one to the other")


def _resembled(key: str, keys: Mapping[str, str]) -> str | None:
    if key in _KNOWN:
        return None
    for match in difflib.get_close_matches(key, keys, n=3, cutoff=0.75):
        # Short words differ by chance ("date", "rate"), unless letters are swapped or lost.
        telling = (len(match) > 5 or not match.isascii()) and keys[match] != "name"
        if telling or (len(key) > 2 and set(key) <= set(match)):
            return keys[match]
    return None


def _list(items: Sequence[str]) -> str:
    shown = ", ".join(repr(item[:40]) for item in items[:12])
    return shown + (", …" if len(items) > 12 else "")


def total_labels(labels: Iterable[object]) -> list[tuple[int, str]]:
    """Return the index and text of each cell that labels a row of totals."""
    texts = [label if isinstance(label, str) else "" for label in labels]
    joined = " ".join(texts).lower()
    if not any(stem in joined for stem in _TOTAL_STEMS):
        return []
    return [(i, text) for i, text in enumerate(texts) if len(text) < 40 and _TOTAL.fullmatch(text)]
