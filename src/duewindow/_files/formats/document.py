"""The saved form of problems and results: JSON with a format name and a version."""

import dataclasses
import inspect
import math
from contextlib import suppress
from typing import Any, get_args

import numpy as np

from duewindow._errors import InputError
from duewindow._model.calendar import Calendar
from duewindow._model.changes import Changes
from duewindow._model.costs import JOB_PRICES, Costs
from duewindow._model.fields import defaults, field_values, is_set
from duewindow._model.goals import GOALS
from duewindow._model.jobs import JOB_KINDS, job_labels
from duewindow._model.machines import Machine, listed_machines, uses_machines
from duewindow._model.plant import has_setups
from duewindow._model.problem import Problem
from duewindow._model.result import Certificate, Limit, Result
from duewindow._model.setups import Setups
from duewindow._model.windows import RULES

VERSION = 4
PROBLEM, RESULT = "duewindow-problem", "duewindow-result"
_TAGS = {cls: {"kind": kind} for kind, cls in (*JOB_KINDS.items(), *RULES.items(), *GOALS.items())}
# JSON has no infinity. This is what null stands for, in a column or in place of one.
_NULL = dict.fromkeys(("max_resource", "due", "deadline", "window_end"), math.inf)
_NULL |= dict.fromkeys(("release", "window_start"), -math.inf)
_BY_JOB = ("resource", "time", "start", "completion", "earliness", "tardiness")


def to_document(item: Problem | Result) -> dict[str, Any]:
    """Return the saved form. Arrays stay arrays until they are written."""
    name = PROBLEM if isinstance(item, Problem) else RESULT
    return {"format": name, "version": VERSION, **_fields(item)}


def _fields(item: Any) -> dict[str, Any]:
    """Return a record as a dict, and the records within it likewise."""
    values = field_values(item)
    if isinstance(item, Problem):
        # A keyword field is written only if it is set, so adding one changes no other file.
        for field in dataclasses.fields(item):
            if field.kw_only and not is_set(item, field.name):
                del values[field.name]
    if isinstance(item, Result) and not uses_machines(item.problem.machines):
        del values["machine"]  # One machine goes without saying.
    if isinstance(item, Result) and not has_setups(item.problem):
        del values["setup"]
    if isinstance(item, Result) and item.changes is None:
        del values["changes"]
    for name in ("shifts", "queue_resource") if isinstance(item, Machine) else ():
        if not values[name]:
            del values[name]
    if isinstance(item, Problem) and (machines := listed_machines(item.machines)):
        values["machines"] = [_fields(machine) for machine in machines]
    if isinstance(item, Setups):
        values = {field: _saved_table(table) for field, table in values.items()}
    if isinstance(item, Calendar):
        values["start"] = str(item.start)
    plain = {k: _fields(v) if dataclasses.is_dataclass(v) else v for k, v in values.items()}
    return _TAGS.get(type(item), {}) | plain


def _saved_table(table: Any) -> Any:
    """JSON has only text for keys. So a mapping of setups lists its keys beside its values."""
    if isinstance(table, dict):
        return {"keys": list(table), "values": list(table.values())}
    return list(table) if np.ndim(table) == 2 else table


def is_document(data: Any) -> bool:
    """Tell a saved problem or result from other JSON."""
    return isinstance(data, dict) and str(data.get("format")).startswith("duewindow-")


def takes_array(data: Any, keys: tuple[str, ...]) -> bool:
    """Tell whether an array at these keys reads just as the list of its numbers does."""
    match keys[keys[:1] == ("problem",) :] if is_document(data) else ():
        case [key]:
            return key in (*_BY_JOB, "sequence", "machine", "setup", *_NULL)
        case ["certificate", key, *_] | ["jobs", key]:
            return key not in ("kind", "name")
        case ["costs", key]:
            return key in JOB_PRICES
        case ["window", "due" | "window_start"]:
            return True
    return False


def from_document(data: Any) -> Problem | Result:
    """Rebuild what was saved. Unknown keys are errors, so that no typo is ignored."""
    if not is_document(data) or data["format"] not in (PROBLEM, RESULT):
        raise InputError(
            f'this is no saved problem or result: "format" is not {PROBLEM} or {RESULT}'
        )
    version = data.get("version")
    if version not in range(1, VERSION + 1):
        raise InputError(
            f"format version {version!r} is unknown; this release reads 1 to {VERSION}"
        )
    body = {key: value for key, value in data.items() if key not in ("format", "version")}
    for migrate in _MIGRATIONS[int(version) - 1 :]:
        body = migrate(body, data["format"])
    return _problem(body) if data["format"] == PROBLEM else _result(body)


def _from_version_1(body: dict[str, Any], name: str) -> dict[str, Any]:
    """Version 2 only adds keys. An old result took its status from the whole cost."""
    return {"unavoidable": 0.0, "limit": None} | body if name == RESULT else body


def _unchanged(body: dict[str, Any], name: str) -> dict[str, Any]:
    """Versions 3 and 4 add only optional keys."""
    return body


_MIGRATIONS = (_from_version_1, _unchanged, _unchanged)


def _keys(cls: type, data: Any, place: str) -> dict[str, Any]:
    """Check an object's keys against a class's fields, and return a copy."""
    if not isinstance(data, dict):
        raise InputError(f"{place} must be a JSON object")
    known = list(defaults(cls))
    if unknown := [key for key in data if key not in known]:
        raise InputError(f"{place} has the unknown key {unknown[0]!r}; the keys are {known}")
    signature = inspect.signature(cls).parameters.values()
    if absent := [p.name for p in signature if p.default is p.empty and p.name not in data]:
        raise InputError(f"{place} lacks the key {absent[0]!r}")
    return {key: _infinite_for_null(key, value) for key, value in data.items()}


def _infinite_for_null(key: str, value: Any) -> Any:
    if key in _NULL and isinstance(value, list) and None in value:
        return [_NULL[key] if item is None else item for item in value]
    return math.inf if key == "due" and value is None else value


def _tagged(kinds: dict[str, Any], data: Any, place: str) -> tuple[Any, dict[str, Any]]:
    if not isinstance(data, dict) or str(data.get("kind")) not in kinds:
        raise InputError(f'{place} needs a "kind", one of {list(kinds)}')
    cls = kinds[data["kind"]]
    return cls, _keys(cls, {key: value for key, value in data.items() if key != "kind"}, place)


def _problem(data: Any) -> Problem:
    """Rebuild the records within a problem. Every other field goes to `Problem` as it was read."""
    parts = _keys(Problem, data, "the problem")
    cls, jobs = _tagged(JOB_KINDS, parts["jobs"], "jobs")
    for key, kinds in (("window", RULES), ("goal", GOALS)):
        if parts.get(key) is not None:
            chosen, fields = _tagged(kinds, parts[key], key)
            parts[key] = chosen(**fields)
    if parts.get("calendar") is not None:
        parts["calendar"] = Calendar(**_keys(Calendar, parts["calendar"], "the calendar"))
    parts["jobs"] = cls(**jobs)
    parts["costs"] = Costs(**_keys(Costs, parts["costs"], "costs"))
    parts["setups"] = _setups(parts.get("setups"), "setups")
    if isinstance(machines := parts.get("machines"), list) and dict in set(map(type, machines)):
        parts["machines"] = [_machine(saved, f"machines[{k}]") for k, saved in enumerate(machines)]
    return Problem(**parts)


def _machine(data: Any, place: str) -> Machine:
    parts = _keys(Machine, data, place)
    if isinstance(parts.get("time"), list):
        parts["time"] = [math.inf if time is None else time for time in parts["time"]]
    if parts.get("shifts") is not None:
        parts["shifts"] = Calendar(**_keys(Calendar, parts["shifts"], f"the shifts of {place}"))
    parts["setups"] = _setups(parts.get("setups"), f"the setups of {place}")
    return Machine(**parts)


def _setups(data: Any, place: str) -> Setups | None:
    if data is None:
        return None
    parts = _keys(Setups, data, place)
    for field, table in parts.items():
        if isinstance(table, dict):
            parts[field] = _mapping(table, f"{place}: {field}")
    try:
        return Setups(**parts)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _mapping(saved: dict[str, Any], place: str) -> dict[Any, Any]:
    keys, values = saved.get("keys"), saved.get("values")
    if len(saved) != 2 or type(keys) is not list or type(values) is not list:
        raise InputError(f'{place} must be a number, a list, or an object of "keys" and "values"')
    if len(keys) != len(values):
        raise InputError(f"{place} has {len(keys):,} keys, but {len(values):,} values")
    mapping = {}
    for key, value in zip(keys, values, strict=True):
        families = key if type(key) is list else [key]
        if not set(map(type, families)) <= {str, int}:
            raise InputError(f"{place} has the key {key!r}, which is no family or pair of them")
        if (key := tuple(key) if type(key) is list else key) in mapping:
            raise InputError(f"{place} has the key {key!r} twice")
        mapping[key] = value
    return mapping


def _result(data: Any) -> Result:
    parts = _keys(Result, data, "the result")
    parts["problem"] = _problem(parts["problem"])
    for key in ("objective", "lower_bound", "gap", "unavoidable"):
        parts[key] = _numbers(parts.get(key), key, 0)
    if parts.get("limit") not in (None, *get_args(Limit)):
        raise InputError(f"limit must be null or one of {list(get_args(Limit))}")
    for key in _BY_JOB:
        parts[key] = _numbers(parts[key], key, 1)
    parts["sequence"] = _numbers(parts["sequence"], "sequence", 1, whole=True)
    if "machine" in parts:
        parts["machine"] = _numbers(parts["machine"], "machine", 1, whole=True)
    if "setup" in parts:
        parts["setup"] = _numbers(parts["setup"], "setup", 1)
    for key in ("window_start", "window_end"):
        if parts[key] is not None:
            parts[key] = _numbers(parts[key], key, int(isinstance(parts[key], list | np.ndarray)))
    if not isinstance(parts["breakdown"], dict):
        raise InputError("breakdown must be a JSON object")
    parts["breakdown"] = {k: _numbers(v, k, 0) for k, v in parts["breakdown"].items()}
    if parts["certificate"] is not None:
        parts["certificate"] = _certificate(parts["certificate"])
    if parts.get("changes") is not None:
        parts["changes"] = _changes(parts["changes"], parts["problem"])
    return Result(**parts)


def _changes(saved: Any, problem: Problem) -> Changes:
    parts = _keys(Changes, saved, "the changes")
    parts["earlier_cost"] = _numbers(parts["earlier_cost"], "earlier_cost", 0)
    if parts["kept_cost"] is not None:
        parts["kept_cost"] = _numbers(parts["kept_cost"], "kept_cost", 0)
    jobs = set(job_labels(problem.jobs, range(len(problem.jobs))))
    mappings: dict[str, set[type]] = {
        "other_machine": {str},
        "other_day": {str},
        "own_releases": {int, float},
    }
    for key in sorted(parts.keys() - {"earlier_cost", "kept_cost"}):
        names = parts[key]
        if type(names) is not (dict if key in mappings else list):
            kind = "an object" if key in mappings else "a list"
            raise InputError(f"the changes: {key} must be {kind}")
        values = names.values() if isinstance(names, dict) else names
        if not set(map(type, values)) <= mappings.get(key, {str}):
            kind = "numbers" if key == "own_releases" else "text"
            raise InputError(f"the changes: {key} must hold {kind}")
        if key != "gone" and (unknown := [name for name in names if name not in jobs]):
            raise InputError(f"the changes: {key} has {unknown[0]!r}, which is no job")
        parts[key] = names if key in mappings else tuple(names)
    return Changes(**parts)


def _certificate(saved: Any) -> Certificate:
    parts = {k: v for k, v in _keys(Certificate, saved, "the certificate").items() if v is not None}
    for key in parts.keys() - {"kind", "data"}:
        parts[key] = _numbers(parts[key], key, int(key in ("thresholds", "potentials")))
    if "data" in parts:
        if not isinstance(parts["data"], dict):
            raise InputError("the certificate's data must be a JSON object")
        parts["data"] = {key: _numbers(value, key, 1) for key, value in parts["data"].items()}
    return Certificate(**parts)


def _numbers(value: Any, key: str, dimensions: int, *, whole: bool = False) -> Any:
    if isinstance(value, np.ndarray) and dimensions and (value.dtype.kind == "i" or not whole):
        return value.astype(np.int64 if whole else np.float64, copy=False)
    items = value if isinstance(value, list) else [value]
    allowed = {int} if whole else {int, float}
    if isinstance(value, list) == bool(dimensions) and set(map(type, items)) <= allowed:
        with suppress(OverflowError):
            array = np.array(value, dtype=np.int64 if whole else np.float64)
            return array if dimensions else float(array)
    kind = f"a list of {'whole ' * whole}numbers" if dimensions else "a number"
    raise InputError(f"{key} must be {kind}")
