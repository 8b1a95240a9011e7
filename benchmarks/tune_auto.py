"""Tunes the selector and acceptor of `auto` on the bench's training half, in about six minutes.

The tuned setting is then compared with the default on other instances of that same half, so the
test half stays unseen.
"""

from hyflex_py.experiments import bench_tasks, tune

TRAINING, VALIDATION = 8, 16
VARIED = (
    *("selector.greed=1.5:5", "selector.reach=0:0.7", "selector.ruin_bias=0.7:2.5"),
    *("acceptor.first=1:6", "acceptor.headroom=2:9", "acceptor.cooling=0.3:1"),
)


def main() -> None:
    tasks = bench_tasks("training", instances=TRAINING + VALIDATION)
    train, validation = (
        [task | {"objects": dict(list(task["objects"].items())[part])} for task in tasks]
        for part in (slice(TRAINING), slice(TRAINING, None))
    )
    settings = {"pool": "basic", "trials": 32, "seeds": 1, "test_seeds": 1, "say": print}
    print(tune(train, validation, loop="auto", vary=VARIED, **settings).terminal())


if __name__ == "__main__":
    main()
