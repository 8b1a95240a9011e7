"""A user's own domain keeps its name and its files."""

import pytest

import hyflex_py
from support.samples import FILES
from support.toy import Toy


class Mine(Toy):
    name = "mine"

    @classmethod
    def recognises(cls, source):
        return 2

    def read(self, path):
        return self.example()


class Namesake(Mine):
    name = "knapsack"


@pytest.mark.parametrize("name", ["plain.cnf", "labelled.bpp", "pieces.kp"])
def test_it_keeps_a_file_that_it_claims(file, name):
    assert hyflex_py.run(file(FILES[name]), plugins=[Mine], max_evals=1).domain == "mine"


def test_a_surer_claim_of_an_older_domain_still_wins(file):
    assert hyflex_py.run(file(FILES["four.tsp"]), plugins=[Mine], max_evals=1).domain == "tsp"


def test_it_replaces_the_shipped_domain_of_its_name_with_a_note(caplog):
    result = hyflex_py.run(domain="knapsack", plugins=[Namesake], max_evals=1)
    assert "packed" not in result.solution
    assert "the domain 'knapsack' of Python replaces the shipped one" in caplog.text
