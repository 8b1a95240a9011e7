from __future__ import annotations

from pathlib import Path

import pytest
from attrs import define, field

from hyflex_py import InputError, parameter
from hyflex_py.core.contracts.parameters import build, parse_spec, values_of


@define
class Tunable:
    window: int = parameter(10, "", at_least=1, at_most=1000)
    decay_rate: float = parameter(0.5, "", above=0, below=1)
    greedy: bool = parameter(False, "")
    mode: str = parameter("fast", "", choices=("fast", "slow"))
    table: Path | None = parameter(None, "")  # noqa: RUF009
    memory: list[int] = field(factory=list)


def from_spec(spec):
    return build(Tunable, parse_spec(spec)[1], "tunable")


def test_text_becomes_each_fields_type():
    made = from_spec("x: window=1e3, decay-rate=.25,greedy=Yes,mode=slow,table=a.csv,")
    assert made == Tunable(1000, 0.25, True, "slow", Path("a.csv"))
    assert type(made.window) is int


def test_learned_state_is_no_parameter():
    assert list(values_of(Tunable())) == ["window", "decay_rate", "greedy", "mode", "table"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("window=0", "at least 1, not 0"),
        ("window=1001", "at most 1000"),
        ("window=1.5", "a whole number"),
        ("window=", "a whole number"),
        ("decay_rate=0", "above 0"),
        ("decay_rate=1", "below 1"),
        ("decay_rate=nan", "a finite number"),
        ("greedy=maybe", "true or false"),
        ("mode=sloe", "Did you mean 'slow'"),
        ("windwo=3", "Did you mean 'window'"),
        ("memory=3", "unknown parameter 'memory'"),
        ("window", "not of the form parameter=value"),
        ("window=2,window=3", "given twice"),
        ("decay_rate=0.2,decay-rate=0.3", "given twice"),
    ],
)
def test_a_bad_value_is_named(text, message):
    with pytest.raises(InputError, match=message):
        from_spec(f"x:{text}")


def test_bounds_hold_for_objects_made_in_python():
    with pytest.raises(InputError, match="window must be at least 1"):
        Tunable(window=0)
