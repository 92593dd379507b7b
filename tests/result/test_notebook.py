import subprocess
import sys
from xml.etree import ElementTree

import numpy as np
from two_bowls import solve
from wind_farm import NAMES, farm


def table(result):
    page = ElementTree.fromstring(result._repr_html_().replace("<br>", "<br/>"))
    rows = [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]
    return page, rows[1:]


def test_the_table_holds_the_ends_and_the_knee_with_their_values():
    result = farm(8, converged=np.arange(30) > 0)
    page, (header, *body) = table(result)
    assert header[1:4] == [NAMES[0], f"{NAMES[1]} (max)", NAMES[2]]
    assert header[9:-1] == list(result.variable_names)
    rows = [int(cells[0].split()[0]) for cells in body]
    assert {0, 29} < set(rows) and body[rows.index(result.pick())][0].endswith("(knee)")
    values = np.c_[result.F, result.X]
    errors = np.array([cells[1:-1] for cells in body], float) - values[rows]
    assert (abs(errors) <= 0.01 * np.ptp(values, axis=0)).all()
    assert [cells[-1] for cells in body] == ["no"] + ["yes"] * (len(rows) - 1)
    assert result.message in "".join(page.itertext())


def test_names_and_messages_stay_text():
    names = ("<b>mass</b> & 'more'", "$ per $")
    result = farm(2, objective_names=names, variable_names=names, message="<i>", method="<u>")
    page, (header, *_) = table(result)
    assert header[3:5] == list(names) and not {"b", "i", "u"} & {part.tag for part in page.iter()}
    assert all(text == "$" for text in page.itertext() if "$" in text)  # out of MathJax's reach


def test_a_huge_result_makes_a_small_table():
    names = tuple(f"{'long ' * 500}{k}" for k in range(500))
    result = farm(20, 5000, X=np.ones((5000, 500)), variable_names=names, message="why " * 9999)
    page, rows = table(result)
    assert len(result._repr_html_()) < 8000 and len(rows) <= 11 and len(set(rows[0])) == 18
    assert "of 5,000 rows, 8 of 20 objectives, 8 of 500 variables" in "".join(page.itertext())


def test_results_of_one_point_or_none():
    assert len(table(farm(1, 1))[1]) == 2
    page, rows = table(solve(lambda x: np.nan))
    assert not rows and "failed" in "".join(page.itertext())


def test_the_table_needs_no_other_library_and_plots_name_theirs():
    program = """
import sys
sys.modules.update(matplotlib=None, pandas=None)
import moocore
result = moocore.minimize(lambda x: [x[0], 1 - x[0]], bounds=[(0, 1)], n_points=5, seed=0)
print(result._repr_html_())
result.plot_variables()
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=120)
    assert b"<table>" in done.stdout and b"moocore's plot extra" in done.stderr
