"""Costs and amounts for a week, a month or a year, beside routes that are driven once."""

import pytest

from hyflex_py import InputError
from support.routing_samples import read


def sites(folder, demand="demand", capacity="capacity", rent="opening_cost", van="", **options):
    header = f"id,type,x,y,{demand},{capacity},{rent},{van or 'vehicle_cost'}"
    text = f"{header}\nA,depot,0,0,,5200,2400,{120 if van else 0}\nb,client,3,4,40,,,\n"
    return read(folder, text, vehicle_capacity=50, **options)


@pytest.mark.parametrize(
    ("heading", "period", "days"),
    [
        ("Opening cost per year", "year", 240),
        ("Annual fixed cost", "year", 240),
        ("Fixed cost (€ p.a.)", "year", 240),
        ("Cost (EUR/a)", "year", 240),
        ("opening_cost_per_month", "month", 20),
        ("Cost ($/mo)", "month", 20),
        ("Quarterly cost", "quarter", 60),
        ("Weekly fixed cost", "week", 5),
    ],
)
def test_a_cost_for_a_longer_period_needs_its_days(tmp_path, heading, period, days):
    with pytest.raises(InputError, match=f"cell G1: .* is for a {period}, .* --planning-days"):
        sites(tmp_path, rent=heading)
    instance = sites(tmp_path, rent=heading, planning_days=days)
    assert instance.opening_cost[0] == pytest.approx(2400 / days)
    assert (instance.delivery[0], instance.depot_capacity[0]) == (40, 5200)


@pytest.mark.parametrize("heading", ["Jahresmiete", "Loyer annuel", "RentPerYear", "Huur per jaar"])
def test_a_heading_that_was_given_a_role_keeps_its_period(tmp_path, heading):
    with pytest.raises(InputError, match="is for a year"):
        sites(tmp_path, rent=heading, columns=f"{heading}=opening_cost")


@pytest.mark.parametrize(
    ("van", "cost"), [("Vehicle cost per month", 6), ("Route cost/day", 120), ("Route cost", 120)]
)
def test_the_days_are_those_of_the_longest_period(tmp_path, van, cost):
    instance = sites(tmp_path, rent="Cost per year", van=van, planning_days=240)
    assert (instance.opening_cost[0], instance.vehicle_cost) == pytest.approx((10, cost))


def test_a_period_can_be_named_with_a_role(tmp_path):
    columns = "capacity=capacity (per day),Annual rent=opening_cost (per month)"
    instance = sites(
        tmp_path, "Monthly demand", rent="Annual rent", columns=columns, planning_days=20
    )
    found = instance.delivery[0], instance.depot_capacity[0], instance.opening_cost[0]
    assert found == pytest.approx((2, 5200, 120))


def test_a_table_of_vehicles_with_monthly_costs(tmp_path):
    vans = tmp_path / "vans.csv"
    vans.write_text("Vehicle type,Capacity,Fixed cost (€/month)\nVan,50,840\n", encoding="utf-8")
    text = "id,type,x,y,demand,capacity,opening_cost\nA,depot,0,0,,90,7\nb,client,3,4,40,,\n"
    with pytest.raises(InputError, match=r"vans\.csv.* is for a month"):
        read(tmp_path, text, vehicles=vans)
    instance = read(tmp_path, text, vehicles=vans, planning_days=21)
    assert (instance.fleet[0].fixed_cost, instance.opening_cost[0]) == pytest.approx((40, 7))


def test_goods_are_spread_over_the_days_but_a_vehicle_holds_as_much(tmp_path):
    instance = sites(tmp_path, "Demand (t/week)", "Capacity (t/year)", planning_days=260)
    found = instance.delivery[0], instance.depot_capacity[0], instance.vehicle_capacity
    assert found == pytest.approx((8, 20, 50))


@pytest.mark.parametrize(
    "headings",
    [
        {"rent": "Cost per day", "demand": "Daily demand"},
        {"rent": "Weekly cost", "demand": "Weekly demand"},
        {"demand": "Demand (t/week)", "capacity": "Capacity (t/week)"},
    ],
)
def test_a_plan_for_a_day_or_for_a_weeks_demand_passes(tmp_path, headings):
    instance = sites(tmp_path, **headings)
    assert (instance.delivery[0], instance.opening_cost[0]) == (40, 2400)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demand": "Annual demand"}, "is for a year"),
        ({"demand": "Weekly demand", "rent": "Cost per day"}, "is for a week"),
        ({"demand": "Annual demand", "planning_days": 250}, r"capacity=capacity \(per year\)"),
        ({"rent": "Monthly cost", "planning_days": 250}, "has no 250 days"),
        ({"planning_days": 250}, "no heading names a period"),
    ],
)
def test_unclear_periods_are_refused(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        sites(tmp_path, **changes)
