"""The headline of the point-set benchmark, on made-up times."""

from bench.pointsets._report import Case, Row, headline_row


def test_each_case_counts_once_against_its_fastest_peer():
    ranking, crowding = (Case(task, "front", 2, 200) for task in ("ranking", "crowding"))
    rows = [
        Row(ranking, "PyPI moocore", 8.0, (1.0, 0.1)),
        Row(crowding, "pygmo", 0.5, (1.0, 0.1)),
        Row(crowding, "pymoo", 20.0, (1.0, 0.1)),
    ]
    text = headline_row(rows)
    assert "| 2.0 times faster; 8.0 times at ranking" in text
    assert "Point sets (2)" in text and "| Slower on 1; the least ratio is 0.50 |" in text
    assert "| Slower on 0; the least ratio is 8.00 |" in headline_row(rows[:1])
