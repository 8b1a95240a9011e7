"""The components of the loop `auto`. Each learns one thing, and `Auto` puts them together."""

from hyflex_plugins.learning.adaptive_descent import Descent, FullDescent
from hyflex_plugins.learning.bandit import BudgetBandit
from hyflex_plugins.learning.menu import Menu
from hyflex_plugins.learning.pairing import Pairing
from hyflex_plugins.learning.phases import Population
from hyflex_plugins.learning.rewards import Appraiser, Reward, TypicalGain
from hyflex_plugins.learning.trajectory import Trajectory

__all__ = [
    "Appraiser",
    "BudgetBandit",
    "Descent",
    "FullDescent",
    "Menu",
    "Pairing",
    "Population",
    "Reward",
    "Trajectory",
    "TypicalGain",
]
