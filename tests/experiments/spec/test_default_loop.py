"""Studies under `auto`."""


def test_runs_that_named_ils_do_not_hold_the_default_back(lab):
    lab.run('loop = "ils"')
    assert lab.run().new == 2
    assert lab.column("loop", study="study") == ["auto", "auto"]


def test_a_report_draws_what_was_learned_by_those_that_learn(lab):
    lab.run('loops = ["auto", "flat"]', budget="max_evals = 500")
    page = lab.hyflex("report", lab.store, "--html").stdout.rpartition("What was learned")[2]
    assert "toy: auto" in page and "toy: flat" not in page
    assert "swap + descent" in page
