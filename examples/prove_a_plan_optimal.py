"""Plan deliveries that also collect empty crates, and prove that no plan is cheaper.

A brewery serves eight pubs from one or both of two depots. Each pub receives full crates and hands
back empty ones, so a van must have room at every stop. This is location-routing with simultaneous
pickup and delivery. The script solves it with the selector and acceptor of Zhao et al. (2020), and
then asks the exact solver for a lower bound.
"""

import hyflex_py
from hyflex_clrp import from_frame
from hyflex_clrp.exact import solve

PUBS = {
    "id": ["Anchor", "Bell", "Crown", "Dragon", "Eagle", "Fox", "Globe", "Harp"],
    "x": [2, 5, 9, 14, 21, 24, 27, 18],
    "y": [14, 22, 6, 18, 25, 9, 17, 3],
    "delivery": [12, 8, 15, 6, 10, 14, 9, 7],
    "pickup": [4, 14, 9, 12, 5, 16, 3, 11],
}
DEPOTS = {
    "id": ["West", "East"],
    "x": [7, 22],
    "y": [14, 15],
    "capacity": [90, 60],
    "opening_cost": [40, 25],
}


def main() -> None:
    instance = from_frame(PUBS, DEPOTS, vehicle_capacity=30, vehicle_cost=10)

    result = hyflex_py.run(instance, selector="qs2", acceptor="sa", max_evals=500)
    print(f"The search found a plan that costs {result.cost:.2f}:")
    for route in result.solution["routes"]:
        print(f"  From {route['depot']}: {', '.join(route['clients'])}")

    proof = solve(instance, initial=result, time_limit=60)
    print(f"No plan costs less than {proof.bound:.2f}.")


if __name__ == "__main__":
    main()
