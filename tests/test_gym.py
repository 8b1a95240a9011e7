import pytest

from hyflex_py import InputError
from support.toy import NoWorse, Toy, ToyProblem, optimum, solve, variant

gymnasium = pytest.importorskip("gymnasium")


def make(**settings):
    return gymnasium.make("hyflex_py.gym:hyflex/Heuristic-v0", **{"domain": Toy, **settings})


def actions(env):
    return {heuristic.name: heuristic.index for heuristic in env.unwrapped.heuristics}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("settings", [{}, {"offset": -1e6}, {"acceptor": "sa"}])
def test_gymnasiums_checker_passes(settings):
    from gymnasium.utils.env_checker import check_env

    assert check_env(make(**settings).unwrapped) is None


def test_rewards_add_up_to_the_share_of_the_cost_saved():
    env = make(max_evals=70)  # Sorting 12 jobs takes at most 66 swaps of neighbours.
    _, info = env.reset(seed=3)
    steps = [env.step(actions(env)["bubble"]) for _ in range(70)]
    assert [terminated for _, _, terminated, _, _ in steps] == [False] * 69 + [True]
    assert all(observation in env.observation_space for observation, *_ in steps)
    result = env.unwrapped.result()
    assert info["cost"] == solve(seed=3).trace[0].cost
    assert result.cost == 4250
    assert sum(reward for _, reward, *_ in steps) == pytest.approx(1 - 4250 / info["cost"])


@pytest.mark.parametrize(("acceptor", "may_worsen"), [(None, True), (NoWorse, False)])
def test_the_acceptor_judges_each_step(acceptor, may_worsen):
    env = make(acceptor=acceptor)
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
