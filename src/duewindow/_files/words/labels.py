"""Tell the label of a summary, a setting or a remark from a job's name."""

import re
from collections.abc import Sequence
from typing import Any

from duewindow._files.words import vocab
from duewindow._files.words.matching import is_chinese, key, keys, split
from duewindow._files.words.meanings import PRICE_FIELDS, header_key, meaning, parts
from duewindow._files.words.units import parse_unit, tokens

LONGEST_LABEL = 80
SENTENCE = 5  # So many words make a remark, not a name.

_STATISTICS = {word.lower(): kind for kind, line in vocab.SUMMARIES for word in split(line)}
# Text without any of these is no summary. Words that hold a shorter one need no search.
STEMS = [w for w in _STATISTICS if not any(other in w for other in _STATISTICS if other != w)]
STEMS += ["计", "計"]
# Patterns stay text until they are needed, since compiling them would slow every start.
_STATISTIC = "(?i)" + "|".join(w if is_chinese(w) else rf"\b{w}\b" for w in _STATISTICS)
# Polars runs this pattern too, so it keeps to what both engines know.
SUMMARY = rf"{_STATISTIC}|^\W*{vocab.SURE_SUMMARY}\b"
_SURE = rf"(?i)\W*{vocab.SURE_SUMMARY}(?:\s*\(.*\))?\W*"
_SURE_OPENING = rf"(?i)^\W*{vocab.SURE_SUMMARY}"
_PARAMETERS, _HINTS = keys(vocab.PARAMETERS), keys(vocab.PARAMETER_HINTS)
_CHINESE_HINTS = tuple(filter(is_chinese, _HINTS))
_OPENINGS = "|".join(w if is_chinese(w) else rf"{w}\b" for w in split(vocab.REMARKS))
_REMARK = rf"(?i)(?:[*†‡(©¹²³]|#(?!\d)|//|```|~~~|{_OPENINGS})|.*\w(?:: |：|:$| ?=)"


def summary_labels(cells: Sequence[Any]) -> list[tuple[int, str]]:
    """Return the index and text of each cell that may label a summary."""
    kinds = set(map(type, cells))
    if str not in kinds:
        return []
    texts = cells if len(kinds) == 1 else [c if isinstance(c, str) else "" for c in cells]
    joined = " ".join(texts).lower()
    if not any(stem in joined for stem in STEMS):
        return []
    search = re.compile(SUMMARY).search
    return [(i, t) for i, t in enumerate(texts) if len(t) < LONGEST_LABEL and search(t)]


def is_sure_summary(label: str) -> bool:
    """Tell "Total" and "Total time" from "Total rebuild", which may be a job."""
    if re.fullmatch(_SURE, label):
        return True
    rest = re.sub(_SURE_OPENING, "", label).strip(" :：")
    found = meaning(rest) if rest != label.strip(" :：") and len(rest) > 1 else None
    return found is not None and found.field == "time"


def statistics(label: str) -> set[str]:
    """Return what a row with this label would hold, such as the sum or the mean."""
    found = re.findall(_STATISTIC, label) or ["sum"]
    return {_STATISTICS.get(word.lower(), "sum") for word in found}


def is_parameter(label: str) -> bool:
    """Tell whether a label names a setting of the problem, wherever it stands."""
    found = meaning(label)
    # Jobs, too, are called Alpha and Beta.
    is_price = found is not None and found.field in PRICE_FIELDS and len(key(label)) > len("alphaj")
    return is_price or header_key(label) in _PARAMETERS


def hints_at_parameter(label: str) -> bool:
    """Tell whether a label that stands apart from the jobs names a setting."""
    text = label[:LONGEST_LABEL].strip()
    last = tokens(parts(text)[0])[-2:]
    endings = {ending for ending in ("".join(last), *last[-1:]) if len(ending) > 2}
    # A symbol counts only by itself, and in lower case: d is a due date, where D is a job.
    is_hinted = bool({text, *endings} & _HINTS) or key(text).endswith(_CHINESE_HINTS)
    is_per_time = parse_unit(text).per is not None and "/" not in text  # "Hours per day"
    return is_hinted or is_per_time or is_parameter(text) or text.endswith((":", "：", "="))


def is_remark(text: str) -> bool:
    """Tell whether text with no number beside it is a remark, not a job that lacks its time."""
    text = text.strip()[:200]
    return re.match(_REMARK, text) is not None or len(text.split()) >= SENTENCE
