"""A study that is too large or too deep is refused before it is expanded."""

import pytest

from hyflex_py import InputError
from hyflex_py.experiments.spec import configurations
from hyflex_py.experiments.spec.study_file import read_study


def windows(count):
    return f'{{ name = "frr-mab", window = {list(range(1, count + 1))} }}'


SCALES = f'{{ name = "sa", scale = {list(range(1, 3001))} }}'
FLOORS = f"floor = {[step / 1000 for step in range(900)]}"


@pytest.mark.parametrize(
    ("top", "cause"),
    [
        (f"selector = {windows(5000)[:-1]}, {FLOORS} }}", "make 4,500,000 configurations"),
        (f"selector = {windows(3000)}\nacceptor = {SCALES}", "make 9,000,000 configurations"),
        (f"selector = {windows(6000)}\nwithout = [[], ['swap']]", "a study may have 10,000"),
        (f"selector = {windows(30)}\nseeds = 100_000", "make 6,000,000 runs or more"),
        ("seeds = 1_000_000_000_000", "a count from 1 to 1,000,000"),
        (f"seeds = {'[' * 3000}1{']' * 3000}", "nested more than 20 deep"),
        (f"seeds = {'{a=' * 3000}1{'}' * 3000}", "nested more than 20 deep"),
        (f"seeds{'.a' * 1500} = 1", "nested more than 20 deep"),
        (f"seeds = {'9' * 5000}", "not valid TOML"),
        ("seeds =\xa03", "It has a no-break space there"),
        ("name = “mine”", "It has a left double quotation mark there"),
        (f"timeout = {'9' * 400}", "'timeout' must be a number of seconds"),
        (f"target_cost = {'9' * 400}", "'target_cost' must be a number"),
    ],
    ids=lambda text: text[:40],
)
def test_an_oversized_study_is_refused_with_the_limit_that_it_exceeds(lab, top, cause):
    with pytest.raises(InputError, match=f"study.toml: .*{cause}"):
        read_study(lab.write(top))


def test_all_tables_count_towards_the_limit(lab, monkeypatch):
    monkeypatch.setattr(configurations, "MAX_CONFIGURATIONS", 6)
    table = '[[configurations]]\nname = "{}"\nselector = {}\n'.format
    assert (
        len(read_study(lab.write(table("x", windows(3)) + table("y", windows(3)))).configurations)
        == 6
    )
    with pytest.raises(InputError, match=r"\[\[configurations\]\] 2: the lists make 7 "):
        read_study(lab.write(table("x", windows(3)) + table("y", windows(4))))


def test_a_huge_whole_target_stays_exact(lab):
    [block] = read_study(lab.write(f"target_cost = {2**60 + 1}")).blocks
    assert block.limits["target_cost"] == 2**60 + 1
