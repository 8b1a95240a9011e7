"""Train a selector by reinforcement learning, and score it on the bench.

PPO, from Stable-Baselines3, learns on five domains whose basic pools have the same shape: one
heuristic of each kind. `PolicySelector` then carries the policy over to all the bench's domains.

    pip install ".[rl]" stable-baselines3
    python examples/train_a_policy.py
"""

import argparse
import math

import gymnasium
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv

import hyflex_py
from hyflex_py.experiments import bench_tasks
from hyflex_py.gym import HeuristicEnv, PolicySelector

DOMAINS = ("qap", "maxcut", "sat", "binpacking", "knapsack")
ENVS_PER_DOMAIN = 4
# What the whole budget costs the agent. A run finds roughly this many new best solutions.
PRICE_OF_BUDGET = 30


class Training(gymnasium.Wrapper):
    """Draws a training instance for each episode, and rewards new bests less the budget spent.

    The environment's own reward is a share of the cost, whose size differs widely between domains.
    """

    def __init__(self, tasks: dict) -> None:
        self.instances = list(tasks["objects"].values())
        env = HeuristicEnv(domain=tasks["domain"], pool="basic", max_effort=tasks["max_effort"])
        super().__init__(env)

    def reset(self, *, seed=None, options=None):
        super().reset(seed=seed)  # This seeds `np_random`.
        instance = self.instances[self.np_random.integers(len(self.instances))]
        return super().reset(options={"instance": instance})

    def step(self, action):
        observation, _, terminated, truncated, info = super().step(action)
        # A new best is worth more late in the run, when it is harder to find.
        found = info.get("new_best", False) * 2 * math.sqrt(self.unwrapped.state.progress)
        reward = found - PRICE_OF_BUDGET * info.get("spent", 0.0)
        return observation, reward, terminated, truncated, info


def train(steps: int, domains: tuple[str, ...] = DOMAINS) -> PolicySelector:
    torch.set_num_threads(1)
    tasks = bench_tasks("training", domains)
    envs = [Training(task) for task in tasks for _ in range(ENVS_PER_DOMAIN)]
    model = PPO(
        "MlpPolicy",
        DummyVecEnv([lambda env=env: env for env in envs]),
        n_steps=256,
        batch_size=512,
        n_epochs=4,
        learning_rate=1e-3,
        gamma=0.9,
        ent_coef=0.01,
        policy_kwargs={"net_arch": [32]},
        seed=1,
    )
    model.learn(steps)
    return PolicySelector(model, envs[0], name="ppo")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=500_000, help="of training")
    parser.add_argument("--half", default="test", help="of the bench")
    args = parser.parse_args()
    selector = train(args.steps)
    print(hyflex_py.bench(selector, half=args.half))


if __name__ == "__main__":
    main()
