"""Reinforcement learning: a Gymnasium environment, and the selector that runs a trained policy.

This package needs the `rl` extra.
"""

try:
    import greenlet  # noqa: F401
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f'hyflex_py.gym needs {error.name}: pip install ".[rl]"') from error

from hyflex_py.gym.environment import HeuristicEnv
from hyflex_py.gym.policy import PolicySelector

__all__ = ["HeuristicEnv", "PolicySelector"]

gymnasium.register("hyflex/Heuristic-v0", entry_point=f"{__name__}:HeuristicEnv")
