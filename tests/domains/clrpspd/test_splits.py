import pytest
from attrs import evolve

from hyflex_clrp import Clrp
from hyflex_clrpspd import Clrpspd
from hyflex_py import InputError
from hyflex_py.core.run.load import resolve_instance
from support.routing_samples import tiny


@pytest.mark.parametrize(
    ("options", "delivery", "pickup"),
    [
        ({}, [10, 10, 16], [18, 2, 28]),  # In floats, (1 - 0.8) * 10 would floor to 1.
        ({"parity": "even"}, [10, 10, 16], [2, 18, 3]),
        ({"split": "z"}, [10, 10, 16], [12, 8, 19]),
        ({"split": "x"}, [7.5, 0, 16], [2.5, 10, 0]),  # The ratios are 3/4, 0 and, at 0/0, 1.
        ({"split": "y"}, [2.5, 10, 0], [7.5, 0, 16]),
    ],
)
def test_splits(options, delivery, pickup):
    source = tiny(clients=[(-4, 3), (0, 8), (0, 0)], demand=[10, 10, 16])
    instance = Clrpspd(**options).adopt(source)
    assert (instance.delivery.tolist(), instance.pickup.tolist()) == (delivery, pickup)


def test_a_pickup_too_big_names_the_client_and_the_way_out():
    with pytest.raises(InputError, match=r"client 3 has a pickup of 54.*--parity even"):
        Clrpspd().adopt(tiny())
    assert Clrpspd(parity="even").adopt(tiny()).pickup.tolist() == [2, 36, 6]


def test_pickups_choose_the_domain_and_are_never_dropped_or_replaced():
    instance = tiny(pickup=[1, 2, 3])
    assert [resolve_instance(source).domain.name for source in (instance, tiny())] == [
        "clrpspd",
        "clrp",
    ]
    with pytest.raises(InputError, match="use --domain clrpspd"):
        Clrp().adopt(instance)
    with pytest.raises(InputError, match="--split would replace"):
        Clrpspd(split="z").adopt(instance)


def test_the_papers_costs():
    domain = Clrpspd(split="z", paper_costs=True)
    whole = domain.adopt(evolve(tiny(), rounding="up", cost_per_distance=100))
    assert (whole.rounding, whole.round_total_up, whole.vehicle_cost) == ("none", True, 7)
    assert domain.adopt(tiny()).vehicle_cost == 20
    hundred = tiny(clients=[(1, 1)] * 100, demand=[1] * 100)
    assert domain.adopt(hundred).vehicle_cost == 7


def test_the_examples():
    assert Clrp().example().pickup is None
    assert Clrpspd().example().pickup.shape == (100,)
    split = Clrpspd(split="x").example()
    assert split.delivery + split.pickup == pytest.approx(Clrp().example().delivery)
