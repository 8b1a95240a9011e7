import numpy as np
import pytest

import hyflex_py
from hyflex_py import Features, InputError, PluginError, Selector
from hyflex_py.experiments import Study, load_runs
from support.toy import NoWorse, Toy, ToyProblem, optimum, solve, variant

gymnasium = pytest.importorskip("gymnasium")


def make(**settings):
    return gymnasium.make("hyflex_py.gym:hyflex/Heuristic-v0", **{"domain": Toy, **settings})


def actions(env):
    return {heuristic.name: heuristic.index for heuristic in env.unwrapped.heuristics}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "settings", [{}, {"offset": -1e6}, {"acceptor": "sa"}, {"loop": "ils"}, {"max_effort": 5000}]
)
def test_gymnasiums_checker_passes(settings):
    from gymnasium.utils.env_checker import check_env

    assert check_env(make(**settings).unwrapped) is None


def test_rewards_add_up_to_the_share_of_the_cost_saved():
    env = make(loop="flat", max_evals=70)  # Sorting 12 jobs takes at most 66 swaps of neighbours.
    _, info = env.reset(seed=3)
    steps = [env.step(actions(env)["bubble"]) for _ in range(70)]
    assert [terminated for _, _, terminated, _, _ in steps] == [False] * 69 + [True]
    assert all(observation in env.observation_space for observation, *_ in steps)
    result = env.unwrapped.result()
    assert info["cost"] == solve(seed=3).trace[0].cost
    assert result.cost == 4250
    assert sum(reward for _, reward, *_ in steps) == pytest.approx(1 - 4250 / info["cost"])


@pytest.mark.parametrize(("acceptor", "may_worsen"), [("am", True), (NoWorse, False)])
def test_the_acceptor_judges_each_step(acceptor, may_worsen):
    env = make(loop="flat", acceptor=acceptor)
    env.reset(seed=1)
    infos = [env.step(actions(env)["swap"])[-1] for _ in range(30)]
    assert any(info["cost"] > info["best_cost"] for info in infos) == may_worsen


def test_misuse_raises_gymnasiums_errors():
    env = make(max_evals=1).unwrapped
    env.reset(seed=1)
    with pytest.raises(gymnasium.error.InvalidAction):
        env.step(-1)
    env.step(0)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


def test_reset_takes_another_instance_for_one_episode_and_refuses_other_options():
    env = make().unwrapped
    assert env.reset(options={"instance": (4,)})[1]["cost"] == 4
    assert env.reset(seed=1)[1] == make().reset(seed=1)[1]
    with pytest.raises(InputError, match="unknown option 'offset'"):
        env.reset(options={"offset": 3})


@pytest.mark.parametrize("is_start_optimal", [False, True])
def test_a_proven_optimum_ends_the_episode(is_start_optimal):
    class Proving(ToyProblem):
        def proves_optimal(self, order):
            return is_start_optimal or self.cost(order) == optimum(Toy().example())

    env = make(domain=variant(Proving), acceptor="only-improving", max_evals=100_000).unwrapped
    env.reset(seed=1)
    env.action_space.seed(1)
    while not env.step(env.action_space.sample())[2]:
        pass
    assert (env.result().stopped, env.result().evaluations == 0) == ("optimal", is_start_optimal)
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(0)


class Cycling(Selector):
    """Takes the candidates in turn, and records all that it is given and can compute."""

    def start(self, state):
        self.features, self.choices, self.steps = Features(), [], []
        self.names = [heuristic.name for heuristic in state.heuristics]

    def select(self, candidates, state):
        offered = [candidate.index for candidate in candidates]
        choice = candidates[7 * len(self.choices) % len(candidates)]
        self.choices.append((choice.index, offered, self.features.values(state)))
        return choice

    def update(self, step):
        self.features.update(step)
        self.steps.append(step)

    def perturbed(self):
        self.features.perturbed()


@pytest.mark.parametrize("loop", [None, "auto", "flat", "ils"])
def test_the_agent_gets_the_choices_feedback_and_features_that_a_selector_gets(loop):
    settings = {"loop": loop, "max_evals": 400, "example_jobs": 40}
    result = hyflex_py.run(domain=Toy, selector=(selector := Cycling()), seed=5, **settings)
    env = make(**settings).unwrapped
    assert [heuristic.name for heuristic in env.heuristics] == selector.names
    observation, _ = env.reset(seed=5)
    for (action, offered, features), step in zip(selector.choices, selector.steps, strict=False):
        assert np.flatnonzero(env.action_masks()).tolist() == offered
        assert observation[: len(Features.names)] == pytest.approx(features, rel=1e-6)
        observation, _, terminated, _, info = env.step(action)
        assert observation[len(Features.names) :].nonzero()[0].tolist() == [action] or terminated
        for name in ("before", "after", "effort", "new_best", "accepted", "spent"):
            assert info[name] == getattr(step, name)
    assert len(selector.steps) > 50
    assert terminated or env.step(selector.choices[-1][0])[2]
    assert (env.result().solution, env.result().effort) == (result.solution, result.effort)


def test_an_action_that_is_not_on_offer_is_replaced_by_the_most_similar():
    env = make().unwrapped
    env.reset(seed=1)
    wanted = actions(env)["reshuffle@1+descent"]
    assert not env.action_masks()[wanted]
    assert env.step(wanted)[-1]["applied"] == actions(env)["reshuffle@0.02+descent"]


def by_stagnation(observation):
    return int(1000 * observation[1]) % 30


def test_a_policy_does_in_a_run_and_in_a_study_what_it_did_in_the_environment(tmp_path):
    from hyflex_py.gym import PolicySelector

    env = make(example_jobs=40, max_evals=300)
    observation, terminated = env.reset(seed=2)[0], False
    while not terminated:
        observation, _, terminated, _, _ = env.step(by_stagnation(observation))
    trained, selector = env.unwrapped.result(), PolicySelector(by_stagnation, env, "mine")
    result = hyflex_py.run(domain=Toy, example_jobs=40, selector=selector, max_evals=300, seed=2)
    assert (result.solution, result.option_uses) == (trained.solution, trained.option_uses)

    instances = {"domain": Toy(example_jobs=40)}
    keys = {"selector": selector, "seeds": [2], "max_evals": 300, "store": tmp_path / "s.sqlite"}
    Study(instances=instances, **keys).run(jobs=1, progress=False)
    assert [(run["selector"], run["cost"]) for run in load_runs(keys["store"])] == [
        ("mine", result.cost)
    ]


def test_a_policy_carries_over_to_another_domain_by_kind_intensity_and_descent():
    from hyflex_py.gym import PolicySelector

    env = make()
    probabilities = np.zeros(env.action_space.n)
    probabilities[[actions(env)["swap@0.02"], actions(env)["reshuffle@0+descent"]]] = 0.5
    selector = PolicySelector(lambda observation: probabilities, env)
    runs = [
        hyflex_py.run(domain="tsp", pool="basic", selector=selector, max_evals=200) for _ in "ab"
    ]
    assert {(use.heuristic, use.intensity, use.descends) for use in runs[0].option_uses} == {
        ("double-bridge", 0.02, False),
        ("random-reversal", 0.02, False),
        ("ruin-reinsert", 0.0, True),
    }
    assert runs[0].option_uses == runs[1].option_uses


@pytest.mark.parametrize("answer", [-1, 999, [0.5, 0.5], 0.5, None])
def test_a_policys_wrong_answer_is_named(answer):
    from hyflex_py.gym import PolicySelector

    with pytest.raises(PluginError, match="the policy must return an action from 0 to 40"):
        solve(selector=PolicySelector(lambda observation: answer, make()))


@pytest.mark.parametrize("algorithm", ["PPO", "DQN"])
def test_a_model_of_stable_baselines_becomes_a_reproducible_selector(algorithm):
    from hyflex_py.gym import PolicySelector

    model = getattr(pytest.importorskip("stable_baselines3"), algorithm)("MlpPolicy", env := make())
    selector = PolicySelector(model.learn(64), env)
    assert solve(selector=selector).option_uses == solve(selector=selector).option_uses
