"""Dataclasses, enums and lists as parameters."""

# ruff: noqa: RUF009

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal

import attrs
import pytest

from hyflex_py import InputError, parameter
from hyflex_py.core.contracts.parameters import build, values_of
from hyflex_py.core.loading.registry import registry_for
from hyflex_py.core.run.resolve import make_plugin
from support import toy


class Mode(Enum):
    fair = 1
    greedy = 2


@attrs.define
class Typed(toy.Dice):
    name = "typed"

    mode: Mode = parameter(Mode.fair, "How")
    weights: list[float] = parameter((1.0,), "Weights", at_least=0)
    pair: tuple[int, str] | None = parameter(None, "A pair")
    side: Literal["left", 2] = parameter("left", "A side")
    own: list[str] = attrs.field(default="a", converter=lambda text: text.split(";"))


@dataclass
class Plain(toy.Dice):
    name = "plain"

    rate: float = 0.1
    learned: list = field(default_factory=list)


def made(spec):
    return make_plugin("selector", spec, registry_for([Typed, Plain]))


def test_a_dataclass_has_its_fields_recorded_and_set():
    assert toy.solve(selector=Plain(rate=0.3)).configuration["selector"]["parameters"] == {
        "rate": 0.3
    }
    assert made("plain:rate=0.3") == Plain(rate=0.3)


@pytest.mark.parametrize(
    ("text", "name", "value"),
    [
        ("mode=greedy", "mode", Mode.greedy),
        ("mode=GREEDY", "mode", Mode.greedy),
        ("mode=2", "mode", Mode.greedy),
        ("weights=3", "weights", [3.0]),
        ("weights=[1,2.5],mode=fair", "weights", [1.0, 2.5]),
        ("weights=[]", "weights", []),
        ("pair=(3, 'x')", "pair", (3, "x")),
        ("side=2", "side", 2),
        ("own=b;c", "own", ["b", "c"]),
    ],
)
def test_a_value_arrives_as_its_declared_type(text, name, value):
    assert repr(getattr(made(f"typed:{text}"), name)) == repr(value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mode=greed", "mode is 'greed'. Did you mean 'greedy'"),
        ("weights=[1,x]", "weights must be a finite number, not 'x'"),
        ("weights=[1,-2]", "weights must be at least 0, not -2"),
        ("weights=[1,2", "'2' is not of the form"),
        ("pair=[1]", "pair must have 2 values, not 1"),
        ("side=up", "side is 'up'"),
    ],
)
def test_a_wrong_value_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        made(f"typed:{text}")


def test_recorded_values_rebuild_the_object_as_do_the_first_releases():
    selector = made("typed:mode=greedy,weights=[1,2.5],pair=[3,x]")
    values = values_of(selector) | {"own": "a"}
    assert (values["mode"], values["weights"]) == ("greedy", [1.0, 2.5])
    assert build(Typed, values, "") == selector
    assert build(Typed, values | {"mode": "Mode.greedy", "weights": "(1.0, 2.5)"}, "") == selector


def test_a_parameter_in_a_class_without_attrs_is_explained():
    class Bare(toy.Dice):
        rate = parameter(0.1, "Rate")

    with pytest.raises(InputError, match="needs attrs' @define"):
        toy.solve(selector=Bare)
