import subprocess
import sys

import pytest

import hyflex_py
from hyflex_clrp import Clrp
from hyflex_clrp.instance.generator import generate
from hyflex_clrp.write import instance_files
from hyflex_py import InputError
from support.routing_samples import plan, tiny


def test_text_csv_and_workbook_give_one_cost(tmp_path):
    instance = generate(25, 4, seed=3)
    paths = [tmp_path / f"same{suffix}" for suffix in (".dat", ".csv", ".xlsx")]
    instance_files.write_prodhon(instance, paths[0])
    for path in paths[1:]:
        instance_files.write_table(instance_files.site_rows(instance), path)
    runs = [
        hyflex_py.run(source, pool="paper", seed=2, max_evals=300) for source in (instance, *paths)
    ]
    assert all(run.feasible for run in runs)
    assert len({run.cost for run in runs}) == 1


def test_forced_depots_are_named_by_id():
    instance = tiny(depot_ids=["Bern, West", "Bern"])
    assert Clrp(force_open="Bern, West").adopt(instance).forced_open.tolist() == [True, False]
    assert Clrp(force_open="Bern, Bern, West").adopt(instance).forced_open.all()
    assert Clrp(force_shut="Bern").adopt(instance).forced_shut.tolist() == [False, True]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"force_open": "Nort"}, "--force-open: there is no depot 'Nort'. Did you mean 'North'"),
        ({"force_open": "North", "force_shut": "North"}, "North is forced both open and shut"),
        ({"force_shut": "North,South"}, "every depot is forced shut"),
        ({"force_shut": "South"}, "not forced shut hold only 40"),
        ({"vehicle_capacity": 25}, "client 3 has a demand of 30"),
    ],
)
def test_options_that_leave_no_solution(options, message):
    with pytest.raises(InputError, match=message):
        Clrp(**options).adopt(tiny(depot_ids=["North", "South"], depot_capacity=40))


def test_an_instance_is_validated_again_when_it_is_used():
    instance = tiny()
    instance.delivery[0] = -1
    with pytest.raises(InputError, match="client 1 is -1"):
        Clrp().adopt(instance)


@pytest.mark.parametrize(
    ("pool", "loop"),
    [
        ("paper", "paper-ils"),
        ("paper-near", "select"),
        ("basic", "select"),
        ("full", "memetic-select"),
    ],
)
def test_a_selector_and_an_acceptor_get_the_loop_of_their_pool(pool, loop):
    result = hyflex_py.run(tiny(), pool=pool, selector="as", acceptor="am", max_evals=5)
    assert result.configuration["loop"]["name"] == loop


def test_paper_budget():
    assert Clrp().paper_budget(tiny()) == 5 * (3 + 2 + 2) ** 2  # 60 needs two vehicles of 50.
    assert Clrp().paper_budget(tiny(pickup=[40, 20, 45])) == 5 * (3 + 2 + 3) ** 2


def test_summary():
    depots, routes = Clrp().describe(tiny(), plan((1, 1, 2), (1, 3)))
    assert depots.title == "Open depots: 1 of 2"
    assert depots.rows == [["1", 2, 3, "60", "60", "100%", "100"]]
    assert routes.rows[0] == [1, "1", "30", "20", "1, 2"]


def test_the_summary_of_a_large_solution_is_short_and_says_so():
    solution = plan(("D1", *range(1, 21)), *(("D1", client) for client in range(21, 101)))
    _, routes = Clrp().describe(Clrp().example(), solution)
    assert routes.title.startswith("Routes: 81 (first 15 shown")
    assert len(routes.rows) == 15
    assert routes.rows[0][-1].endswith("12 and 8 more")


def test_registering_the_domains_does_not_import_numpy():
    code = "import sys, hyflex_clrpspd, hyflex_clrp.commands; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
