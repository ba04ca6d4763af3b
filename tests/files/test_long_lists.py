"""Long lists in saved JSON become arrays, with the values and errors of the plain way."""

import io
import json
import math
import re

import numpy as np
import pytest

import duewindow as dw
from duewindow._files.formats import json_text
from duewindow._files.formats.document import from_document, takes_array

N = 1100
ONES = ",".join("1" * N)


@pytest.fixture(autouse=True)
def in_small_pieces(monkeypatch):
    monkeypatch.setattr(json_text, "BULK_BYTES", 0)
    monkeypatch.setattr(json_text, "PIECE_BYTES", 100)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    times, path = np.arange(1.0, N + 1), tmp_path_factory.mktemp("saved") / "plan.json"
    jobs, window = dw.Jobs(times / 7), dw.DueDates(times * 9, window_start=times)
    problem = dw.Problem(jobs, dw.Costs(tardiness=times), window, release=times, extra={"a": times})
    fields = dict.fromkeys(("objective", "lower_bound", "gap"), 0.0)
    fields |= dict.fromkeys(("resource", "time", "start", "completion"), times / 3)
    fields |= dict.fromkeys(("earliness", "tardiness", "window_start", "window_end"), times)
    fields |= {"status": "feasible", "method": "flow", "breakdown": {}, "sequence": np.arange(N)}
    proof = dw.Certificate(thresholds=times, data={"a": times})
    dw.save(dw.Result(**fields, certificate=proof, problem=problem), path)
    return path.read_text()


def outcome(read, text):
    try:
        return read(text)
    except json.JSONDecodeError as error:
        return f"this is not valid JSON: {error}"
    except dw.InputError as error:
        return str(error).removeprefix("the input: ")


def load(text):
    return dw.load(io.StringIO(text))


def check(text):
    assert outcome(load, text) == outcome(lambda text: from_document(json.loads(text)), text)


def with_value(saved, place, text):
    content = inner = json.loads(saved)
    *keys, last = place.split(".")
    for key in keys:
        inner = inner[key]
    inner[last] = "?"
    return json.dumps(content).replace('"?"', text)


@pytest.mark.parametrize(
    "layout", [{}, {"indent": "\t"}, {"separators": ("\r\n,", " :"), "sort_keys": True}]
)
def test_any_layout_gives_arrays(saved, layout, monkeypatch):
    content, parsed, parse = json.loads(saved), [], json_text.parse_json
    del content["problem"]["extra"]
    monkeypatch.setattr(json_text, "parse_json", lambda data: parsed.append(data) or parse(data))
    assert load(json.dumps(content, **layout)) == from_document(content)
    assert sum(map(len, parsed)) < 2000


def test_numbers_are_exact(saved):
    values = np.random.default_rng(0).integers(0, 2**64, 5000, np.uint64).view(np.float64)
    texts = [form % v for v in values.tolist() if math.isfinite(v) for form in ("%r", "%.25E")]
    texts += ["9007199254740993"] * 20 + ["-0.0", "5e-324", "2.4703282292062328e-324", "7"]
    start = load(with_value(saved, "start", f"[{','.join(texts)}]")).start
    assert start.tobytes() == np.array(list(map(float, texts))).tobytes()


@pytest.mark.parametrize("place", ["sequence", "start", "problem.jobs.time", "problem.deadline"])
@pytest.mark.parametrize(
    "last",
    [
        *("", "01", "+1", ".5", "1.", "1 2", "-1", "1.0", "1e0", "1E0", "1e999", "Infinity"),
        *("true", "false", "null", '"1"', '"]"', "[1]", "{}", str(2**63), str(2**64 + 1)),
    ],
)
def test_an_odd_last_entry(saved, place, last):
    check(with_value(saved, place, f"[{ONES[2:]},{last}]"))


@pytest.mark.parametrize("text", [f"[{ONES},{' ' * 300}]", f"[{' ' * 3000}]", f"[{ONES}"])
def test_a_list_that_ends_oddly(saved, text):
    check(with_value(saved, "start", text))


@pytest.mark.parametrize("shift", range(4))
def test_a_last_comma_where_a_piece_ends(saved, shift):
    check(with_value(saved, "start", f"[{' ' * 2000}1,{' ' * (98 + shift)}1,]"))


@pytest.mark.parametrize("form", ["[1,{}]", "[0.5,{}]", "[[{}]]", '"[{}]"', '"\\[{}]"'])
@pytest.mark.parametrize(
    "place",
    [
        *("version", "objective", "method", "limit", "window_end", "breakdown.resource"),
        *("certificate.kind", "certificate.highs_bound", "certificate.data", "problem.machines"),
        *("problem.jobs.name", "problem.jobs.kind", "problem.costs.makespan", "problem.extra.a"),
    ],
)
def test_a_long_list_anywhere(saved, place, form):
    check(with_value(saved, place, form.format(ONES[2:])))


def test_a_table_keeps_its_lists():
    table = json_text.parse_with_arrays(f'{{"time": [{ONES}]}}'.encode(), takes_array)
    assert type(table["time"]) is list
    jobs = dw.read_jobs(io.StringIO(f'{{"time": [{ONES}], "name": [{ONES[:-1]}2.5]}}'))
    assert jobs == dw.Jobs(np.ones(N), name=["1"] * (N - 1) + ["2.5"])


def test_depth_and_repeated_keys_are_still_refused(saved):
    deep = '{"a":' * 31 + "1" + "}" * 31
    with pytest.raises(dw.InputError, match="nested past the limit"):
        load(with_value(saved, "start", f"[{ONES},{deep}]"))
    with pytest.raises(dw.InputError, match="the key 'start' repeats"):
        load(re.sub('"start"', f'"start": [{ONES}], "start"', saved))
