"""Quick instances of Java HyFlex, none of them from the competition."""

QUICK = [
    *("sat-6", "binpacking-2", "personnel-2", "flowshop-0", "tsp-1", "vrp-0"),
    *("knapsack-0", "qap-4", "maxcut-8"),
]
REPRODUCIBLE = [name for name in QUICK if name != "personnel-2"]
