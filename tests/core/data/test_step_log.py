"""The log of every step."""

from itertools import pairwise

import pandas
import pytest

import hyflex_py
from hyflex_py import Kind, Loop, PluginError, Verdict
from hyflex_py.core.data.step_log import pack_log, unpack_log
from support.strategy_rig import LOOPS
from support.terminal import TOY, hyflex
from support.toy import Dice, Toy, solve


def logged(**settings):
    result = hyflex_py.run(domain=Toy(example_jobs=30), max_evals=2000, step_log=True, **settings)
    return result, pandas.DataFrame(result.steps)


@pytest.mark.parametrize("loop", LOOPS)
def test_the_log_adds_up_to_the_result_and_changes_nothing(loop):
    result, log = logged(loop=loop)
    plain = hyflex_py.run(domain=Toy(example_jobs=30), loop=loop, max_evals=2000)
    assert plain.steps is None
    assert (plain.solution, plain.heuristics) == (result.solution, result.heuristics)
    assert list(log.evaluation) == list(range(1, 2001)) and log.seconds.is_monotonic_increasing
    assert log.effort.sum() == result.effort
    assert list(log[log.new_best].after) == [point.cost for point in result.trace[1:]]
    for use in result.heuristics:
        own = log[log.heuristic == use.name]
        assert (len(own), (own.after < own.before).sum()) == (use.calls, use.improvements)


@pytest.mark.parametrize("loop", LOOPS)
def test_every_shipped_loop_judges_all_but_its_last_steps(loop):
    verdicts = logged(loop=loop)[0].steps["accepted"]
    judged = [verdict for verdict in verdicts if verdict is not None]
    assert judged == verdicts[: len(judged)] and len(judged) > 1700
    always_optimal = loop in ("ils", "memetic-ils")  # So end their descents, on the toy.
    assert True in judged and (False in judged or always_optimal)


def test_under_flat_the_next_step_starts_from_the_accepted_cost():
    _, log = logged(loop="flat")
    for step, following in pairwise(log.itertuples()):
        assert following.before == (step.after if step.accepted else step.before)


def test_under_ils_a_perturbation_shares_the_verdict_on_its_descent():
    _, log = logged(loop="ils", acceptor="only-improving")
    rounds = [own for _, own in log.groupby((log.kind != "local-search").cumsum())][1:-1]
    assert len(rounds) > 5
    for own in rounds:  # The loop keeps a tie, which this acceptor refuses.
        assert set(own.accepted) == {own.after.iloc[-1] <= own.before.iloc[0]}


def test_a_loop_that_gives_no_verdict_gets_none_invented():
    class Silent(Loop):
        def run(self, search):
            slot, [swap] = search.construct(), search.of_kind(Kind.MUTATION)
            search.apply(swap, slot, 0.25).accepted = False
            search.apply(swap, slot, 0.25, depth=0.75)
            search.construct()

    steps = solve(loop=Silent, step_log=True).steps
    assert steps["accepted"] == [False, None, None]
    assert steps["kind"] == ["mutation", "mutation", "construction"]
    assert (list(steps["intensity"])[:2], list(steps["depth"])[:2]) == ([0.25] * 2, [0.25, 0.75])


def test_costs_have_their_natural_sign():
    class Highest(Toy):
        maximise = True

        def check(self, instance, solution):
            return Verdict(-super().check(instance, solution).cost)

    result = solve(domain=Highest, step_log=True)
    assert max(result.steps["after"]) == result.cost < 0


def test_a_failed_run_keeps_its_log():
    class Breaks(Dice):
        def select(self, candidates, state):
            return candidates[0 if state.evaluations < 7 else 99]

    with pytest.raises(PluginError) as caught:
        solve(loop="flat", selector=Breaks, step_log=True)
    assert len(caught.value.result.steps["after"]) == 7


def test_a_packed_log_comes_back_whole():
    result, log = logged(loop="memetic")
    pandas.testing.assert_frame_equal(pandas.DataFrame(unpack_log(pack_log(result.steps))), log)


@pytest.mark.parametrize("name", ["steps.csv", "steps.csv.gz"])
def test_the_command_writes_the_same_log(tmp_path, name):
    assert hyflex("run", *TOY, "--max-evals", 300, "--step-log", tmp_path / name).exit_code == 0
    written, expected = pandas.read_csv(tmp_path / name), solve(step_log=True).steps
    assert list(written) == list(expected)
    for column in ("heuristic", "before", "after", "effort", "new_best"):
        assert list(written[column]) == list(expected[column])


@pytest.mark.parametrize("name", ["steps.json", "gone/steps.csv", "jobs.csv"])
def test_a_log_that_must_not_be_written_is_refused_before_the_search(tmp_path, name):
    (instance := tmp_path / "jobs.csv").write_text("3 1 2")
    outcome = hyflex("run", instance, *TOY, "--step-log", tmp_path / name)
    assert outcome.exit_code == 2 and "cannot write" in outcome.stderr
    assert "Searching" not in outcome.stderr and instance.read_text() == "3 1 2"
