"""Choose the depots and plan the daily routes for a distributor in Switzerland.

The table `docs/samples/sites.csv` has five candidate depots and 18 clients. The script finds the
cheapest plan, then works out what it would cost to keep the depot in Zürich open. It saves the
cheapest plan in the current folder, as a workbook (`plan.xlsx`) and as a map (`plan.html`).
"""

import csv
from pathlib import Path

import hyflex_py
from hyflex_clrp import from_frame
from hyflex_clrp.write import export
from hyflex_clrp.write.plot import draw

SITES = Path(__file__).parents[1] / "docs" / "samples" / "sites.csv"


def main() -> None:
    # `from_frame` takes a pandas data frame or, as here, a dictionary of columns.
    with SITES.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    columns = {heading: [row[heading] for row in rows] for heading in rows[0]}
    instance = from_frame(columns, vehicle_capacity=60, vehicle_cost=80, cost_per_distance=1.5)

    # A budget of evaluations makes the result the same on every machine.
    cheapest = hyflex_py.run(instance, max_evals=500)
    print(f"The cheapest plan costs {cheapest.cost:.2f} a day.")
    for route in cheapest.solution["routes"]:
        print(f"  From {route['depot']}: {', '.join(route['clients'])}")

    with_zurich = hyflex_py.run(instance, max_evals=500, force_open="Zürich")
    print(f"Keeping Zürich open costs {with_zurich.cost - cheapest.cost:.2f} a day more.")

    export(instance, cheapest, "plan.xlsx")
    draw(instance, cheapest, "plan.html")


if __name__ == "__main__":
    main()
