"""Options, gauges and the share of the budget, as a loop and a result file have them."""

import json

import pytest

import hyflex_py
from hyflex_py import Loop, Option, PluginError, Result, Step
from support import toy
from support.terminal import hyflex

AUTO = ("run", "--plugin", toy.FILE, "--domain", "toy", "--max-evals", 2000)


def run(body, **settings):
    loop = type("Mine", (Loop,), {"run": lambda self, search: body(search)})
    return toy.solve(loop=loop, **settings)


def test_an_options_effort_and_gain_are_kept_by_period():
    def body(search):
        swap = search.state.heuristics[0]
        options = [Option.of(0, swap, 0.2), Option.of(1, swap, 0.9, descends=True)]
        search.offer(options)
        slot = search.construct()
        while True:
            search.apply(swap, slot)
            search.learn(Step(options[1], 10.0, 8.0 if search.state.progress < 0.5 else 11.0, 3))
            search.gauge("evaluations", search.state.evaluations)

    result = run(body, max_evals=40)
    [use] = result.option_uses
    assert (use.heuristic, use.intensity, use.descends, use.calls) == ("swap", 0.9, True, 40)
    assert sum(use.effort_over_time) == 120 and use.effort_over_time[5] == 6
    assert (sum(use.gain_over_time[:10]), sum(use.gain_over_time[10:])) == (38, 0)
    assert result.gauges["evaluations"][-1] == 40
    assert Result.from_dict(json.loads(result.to_json())) == result


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda search: search.offer([]), "at least one option"),
        (lambda s: s.offer([Option.of(1, s.state.heuristics[0], 0)]), "its position as index"),
        (lambda search: search.gauge("heat", float("nan")), "gauge 'heat' must be finite"),
    ],
)
def test_a_loops_mistake_is_named(body, cause):
    with pytest.raises(PluginError, match=cause):
        run(body)


@pytest.mark.parametrize(
    ("budget", "share"), [({"max_evals": 8}, 0.25), ({"max_evals": 1000, "max_effort": 320}, 0.1)]
)
def test_spent_is_the_share_of_the_nearest_limit(budget, share):
    seen = []

    def body(search):
        slot = search.construct()
        for _ in range(2):
            search.apply(search.state.heuristics[0], slot)
        seen.append(search.spent())

    run(body, **budget)
    assert seen == [share]


@pytest.mark.parametrize("key", ["option_uses", "gauges"])
@pytest.mark.parametrize("value", ["mine", [1], {"a": [1]}, [{"heuristic": "swap"}]])
def test_a_files_own_key_of_the_same_name_is_kept(key, value):
    data = {"format": 1, "domain": "toy", "cost": 1, "solution": {}, key: value}
    result = Result.from_dict(data)
    assert not getattr(result, key) and result.to_dict()[key] == value


def test_what_was_learned_is_printed_and_drawn(tmp_path):
    saved, first, second = (tmp_path / name for name in ("run.json", "a.png", "b.svg"))
    outcome = hyflex(*AUTO, "--out", saved, "--learning-plot", first)
    assert "The options with the most effort" in outcome.stdout
    assert first.read_bytes().startswith(b"\x89PNG")
    assert hyflex("plot", saved, "--plugin", toy.FILE, "--learning-plot", second).exit_code == 0
    assert "swap + descent" in second.read_text() and "in pairs" in second.read_text()


def test_a_learning_plot_that_cannot_be_drawn_loses_nothing(tmp_path):
    saved = tmp_path / "run.json"
    outcome = hyflex(*AUTO, "--out", saved, "--learning-plot", tmp_path / "a.gif")
    assert outcome.exit_code == 2 and ".png, .svg, .pdf" in outcome.stderr and not saved.exists()
    outcome = hyflex(*AUTO, "--loop", "flat", "--out", saved, "--learning-plot", tmp_path / "a.png")
    assert outcome.exit_code == 2 and "such as auto" in outcome.stderr
    assert hyflex_py.Result.load(saved).feasible
    assert "--out FILE or --learning-plot" in hyflex("plot", saved).stderr
