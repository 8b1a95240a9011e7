"""Five domains in plain Python, as a researcher might write them, to test strategies on.

Each has seven or eight sound heuristics of all four kinds. `HELD_OUT` played no part in choosing
any setting of a shipped strategy.
"""

from python_domains.car_sequencing import CarSequencing
from python_domains.colouring import Colouring
from python_domains.medians import Medians
from python_domains.set_cover import SetCover
from python_domains.tardiness import Tardiness

TUNED_ON = (Colouring, SetCover, Tardiness)
HELD_OUT = (CarSequencing, Medians)
