import json

import pytest

from hyflex_py import InputError, Result
from support.toy import solve

LEAST = {"format": 1, "domain": "toy", "cost": 10, "solution": {"order": [2, 1, 0]}}


def test_a_result_survives_its_file(tmp_path):
    result = solve(loop="ils:patience=3", offset=0.1, seed=9)
    result.save(tmp_path / "result.json")
    assert Result.load(tmp_path / "result.json") == result


def test_the_file_has_the_fixed_keys_and_the_whole_configuration():
    data = json.loads(solve((3, 2, 1), loop="ils:patience=3", seed=9).to_json())
    assert data.items() >= {**LEAST, "feasible": True, "seed": 9, "evaluations": 300}.items()
    assert type(data["cost"]) is int
    assert data["configuration"]["loop"] == {"name": "ils", "parameters": {"patience": 3}}
    assert data["configuration"]["options"] == {"example_jobs": 12, "offset": 0}
    assert {"hyflex-py", "python"} <= set(data["versions"])


def test_other_keys_survive_loading_and_saving():
    others = {"bound": 9.5, "extra": [1]}
    assert Result.from_dict({**LEAST, **others}).to_dict().items() >= others.items()


def test_keys_of_a_later_version_are_passed_over():
    point = {"evaluations": 1, "seconds": 2, "cost": 10, "later": 0}
    assert Result.from_dict({**LEAST, "later": 0, "trace": [point]}).trace == [(1, 2, 10)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_file_saved_by_another_program_opens(tmp_path, encoding):
    text = json.dumps({**LEAST, "instance": "Zürich"}, indent=2, ensure_ascii=False)
    (tmp_path / "r.json").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert Result.load(tmp_path / "r.json").instance == "Zürich"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: not JSON"),
        ('{"format": 1,\n "cost": ', "line 2: not JSON"),
        ("[]", "holds no JSON object"),
        ("[" * 100_000, "not a result file"),
        ('{"format": 1}', "has no 'domain'"),
        (json.dumps(LEAST)[:-1] + ', "cost": 9}', "'cost' is given twice"),
        ({"format": 2}, "format 2 is unknown"),
        ({"format": "1"}, "'format' must be a finite number"),
        ({"cost": "10"}, "'cost' must be a finite number"),
        ({"cost": True}, "'cost' must be a finite number"),
        ({"cost": float("nan")}, "'cost' must be a finite number"),
        ({"cost": 10**400}, "'cost' must be a finite number"),
        ({"seconds": None}, "'seconds' must be a finite number"),
        ({"solution": [1]}, "'solution' must be an object"),
        ({"configuration": {"options": 3}}, "'options'"),
        ({"cost_parts": {"travel": "far"}}, "'cost_parts'"),
        ({"trace": [[0, 0, 10]]}, "each item of 'trace' needs"),
        ({"heuristics": [{"name": "swap"}]}, "each item of 'heuristics' needs"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_malformed_file_is_named_with_the_cause(tmp_path, content, message):
    path = tmp_path / "bad.json"
    path.write_text(content if isinstance(content, str) else json.dumps({**LEAST, **content}))
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        Result.load(path)
