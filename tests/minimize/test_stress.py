import pytest

from bench.stress._checks import run


@pytest.mark.parametrize("seed", range(60))
def test_a_spoiled_problem_breaks_no_promise(seed):
    problem, _, broken = run(seed)
    assert not broken, str(problem)
