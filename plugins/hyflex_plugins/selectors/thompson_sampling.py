import functools
import math
from collections.abc import Sequence

from attrs import define

from hyflex_plugins.mechanics import Window, highest
from hyflex_py import Heuristic, Selector, State, Step, parameter

QUANTILE_BITS = 10


@functools.cache
def _normal_quantiles() -> list[float]:
    from statistics import NormalDist  # Slow to import, and every command imports this module.

    count, normal = 2**QUANTILE_BITS, NormalDist()
    return [normal.inv_cdf((rank + 0.5) / count) for rank in range(count)]


@functools.lru_cache(maxsize=4096)
def _log_odds(successes: float, uses: int) -> tuple[float, float]:
    """Return the mean and the standard deviation of the log-odds of success."""
    wins, losses = successes + 0.5, uses - successes + 0.5
    return math.log(wins / losses), math.sqrt(1.0 / wins + 1.0 / losses)


@define
class ThompsonSampling(Selector):
    """Thompson sampling: select the heuristic with the highest sampled chance of improving.

    For a heuristic with s improvements and f failures in the last `window` steps, that chance has
    the posterior Beta(s + 1, f + 1). The size of an improvement and its effort are ignored.

    Source: Thompson (1933), with a sliding window as in Alanazi (2016). Exact Beta samples would
    take longer than many heuristics do, so we sample the log-odds from a normal approximation, with
    mean ln((s + ½) / (f + ½)) and variance 1 / (s + ½) + 1 / (f + ½).
    """

    name = "thompson"

    window: int = parameter(200, "Steps in the sliding window", at_least=1)

    def start(self, state: State) -> None:
        self._recent = Window(self.window, state.heuristics)
        self._quantiles = _normal_quantiles()

    def select(self, candidates: Sequence[Heuristic], state: State) -> Heuristic:
        successes, uses = self._recent.rewards, self._recent.uses
        quantiles, random_bits = self._quantiles, state.rng.getrandbits
        samples = []
        for heuristic in candidates:
            mean, deviation = _log_odds(successes[heuristic.index], uses[heuristic.index])
            samples.append(mean + deviation * quantiles[random_bits(QUANTILE_BITS)])
        return highest(candidates, samples, state.rng)

    def update(self, step: Step) -> None:
        self._recent.add(step.heuristic, 1.0 if step.after < step.before else 0.0)
