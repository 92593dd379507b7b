"""Pictures are judged by what they draw: the artists' data, and where their text lands."""

import pickle
from itertools import combinations

import matplotlib
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Bbox
from wind_farm import NAMES, UNCONVERGED, farm

from moocore._result.plot import save_picture

matplotlib.use("Agg")
LABELS = ["Default method, with the prices of 2030 [$]", "_MOSQP at $_ and $6"]


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


def drawn_text(figure):
    """Each text that reaches the canvas, with its outline. Labels in 3-D are slanted."""
    outlines, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text():
            outlines[text] = text.get_text(), outline(text, renderer)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.draw_without_rendering()
    return list(outlines.values())


def outline(text, renderer):
    box, angle = text.get_window_extent(renderer), text.get_rotation()
    text.set_rotation(0)
    size = text.get_window_extent(renderer).size
    text.set_rotation(angle)
    level = Bbox([-size / 2, size / 2]).corners()[[0, 1, 3, 2, 0]]
    turned = Affine2D().rotate_deg(angle).translate(*box.get_points().mean(axis=0))
    return matplotlib.path.Path(turned.transform(level))


def assert_readable(figure):
    """No text overlaps another or leaves the figure. Returns it all, without white space."""
    texts = drawn_text(figure)
    for text, path in texts:
        assert all(figure.bbox.padded(1).contains(*corner) for corner in path.vertices), text
    for (one, first), (other, second) in combinations(texts, 2):
        assert not first.intersects_path(second), (one, other)
    return squeezed("|".join(text for text, _ in texts))


def squeezed(text):
    return "".join(text.split())


def marked(ax, label):
    lines = [line for line in ax.lines if line.get_label().startswith(label)]
    data = [line.get_data_3d() if ax.name == "3d" else line.get_data() for line in lines]
    return [np.column_stack(columns) for columns in data]


def key(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def heights(ax, k=0):
    return np.array(ax.collections[k].get_segments())[:, :, 1]


@pytest.mark.parametrize("m", [2, 3])
def test_a_scatter_marks_the_knee_and_what_did_not_converge(m):
    result = farm(m)
    ax = result.plot()
    np.testing.assert_array_equal(marked(ax, "not converged"), [result.F[UNCONVERGED]])
    np.testing.assert_array_equal(marked(ax, "picked"), [result.F[[result.pick()]]])
    assert key(ax)[0] == "not converged" and key(ax)[1].startswith(f"picked: row {result.pick()}")


def test_parallel_coordinates_mark_them_on_every_axis():
    ax = farm(5).plot(pick=8)
    np.testing.assert_array_equal(marked(ax, "picked")[0][:, 1], heights(ax)[8])
    crosses = marked(ax, "not converged")[0]
    np.testing.assert_array_equal(crosses[:, 1], heights(ax)[UNCONVERGED].ravel())


def test_an_overlaid_result_has_crosses_but_no_star():
    clean, other = farm(2, converged=np.ones(30, bool)), farm(2, 20)
    ax = clean.plot(other, other.F)
    np.testing.assert_array_equal(marked(ax, "not converged"), [other.F[UNCONVERGED]])
    assert len(marked(ax, "picked")) == 1


@pytest.mark.parametrize(
    ("pick", "labels"),
    [
        (0, ["picked: row 0"]),
        (np.int64(-1), ["picked: row 29"]),
        (3, ["picked: row 3 (not converged)"]),
        (False, []),
        (None, []),
    ],
)
def test_the_user_says_which_row_is_marked(pick, labels):
    result = farm(2)
    ax = result.plot(pick=pick)
    assert key(ax)[1:] == labels
    np.testing.assert_array_equal(marked(ax, "picked"), [result.F[[pick]] for _ in labels])


def test_three_objectives_are_coloured_by_height_and_face_the_viewer():
    result = farm(3)
    ax = result.plot()
    dots = ax.collections[0]
    np.testing.assert_array_equal(dots.get_array(), result.F[:, 2])
    assert squeezed(dots.colorbar.ax.get_ylabel()) == squeezed(NAMES[2])
    assert [ax.xaxis_inverted(), ax.yaxis_inverted(), ax.zaxis_inverted()] == [False, True, False]


def test_what_released_programs_do_with_the_axes_still_works():
    result, figure = farm(3), Figure()
    ax = figure.add_subplot(projection="3d")
    assert result.plot(ax=ax) is ax and result.plot(ax=ax) is ax
    assert ax.collections[1].get_array() is None and ax.yaxis_inverted()
    ax.ticklabel_format(style="plain")
    pickle.loads(pickle.dumps(figure)).draw_without_rendering()
    flat = Figure().subfigures(1, 2)[0].add_subplot(xscale="log")
    flat.plot([60, 70], [700, 800], label="last year")
    flat.legend()
    assert key(farm(2).plot(ax=flat)) == ["last year"]


def test_parallel_coordinates_take_any_flat_axes():
    for ax in (Figure().add_subplot(projection="polar"), Figure().add_axes((0, 0, 0, 0))):
        assert heights(farm(4).plot(ax=ax)).shape == (30, 4)
    with pytest.raises(ValueError, match="ax is 3-D, but the front has 4 objectives"):
        farm(4).plot(ax=Figure().add_subplot(projection="3d"))


def test_down_is_better_on_every_axis_and_the_ends_say_so():
    result = farm(8)
    ax = result.plot()
    costs = result.F * np.where(result.maximize, -1, 1)
    np.testing.assert_allclose(heights(ax), (costs - costs.min(0)) / np.ptp(costs, axis=0), 0, 1e-9)
    assert "better" in ax.get_ylabel() and len(ax.texts) == 16
    for text in ax.texts:
        k, top = text.xy
        value = result.F[(costs.argmax(0) if top else costs.argmin(0))[k], k]
        assert abs(float(text.get_text()) - value) <= 0.01 * np.ptp(result.F[:, k])


def test_the_first_axis_is_the_key_to_the_colours():
    ax = farm(4).plot()
    ax.figure.draw_without_rendering()
    (bar,) = (each for each in ax.collections if each.get_gid() == "key")
    steps = np.array(bar.get_segments()).mean(axis=1)
    beside = abs(heights(ax)[:, :1] - steps[:, 1]).argmin(axis=1)
    colours = ax.collections[0].get_colors()[:, :3]
    np.testing.assert_allclose(colours, bar.get_colors()[beside, :3], atol=0.05)
    assert not steps[:, 0].any() and key(ax)[-1] == "colour: first axis"


@pytest.mark.parametrize("overlaid", [False, True])
@pytest.mark.parametrize("m", [1, 2, 3, 4, 8])
def test_long_names_are_whole_and_clear_of_each_other(m, overlaid):
    ax = farm(m).plot(farm(m, 9), labels=LABELS) if overlaid else farm(m).plot()
    text = assert_readable(ax.figure)
    assert all(squeezed(name) in text for name in (*NAMES[:m], *LABELS * overlaid))


@pytest.mark.parametrize(
    ("m", "inches", "projection"),
    [(3, None, "3d"), (3, None, None), (8, None, None), (8, (4, 3), None), (25, None, None)],
)
def test_text_fits_the_users_axes_without_a_layout_engine(m, inches, projection):
    ax = Figure(figsize=inches).add_subplot(projection=projection)
    assert_readable(farm(m).plot(ax=ax).figure)


@pytest.mark.parametrize("m", [2, 3, 4])
def test_endless_names_are_shortened(m):
    names = ("W" * 5000, "cost of " * 900 + "[EUR]", "a\nb\nc\nd\ne\nf\ng\nh\ni\nj", "")[:m]
    assert "[EUR]" in assert_readable(farm(m, objective_names=names).plot().figure)


@pytest.mark.parametrize("count", [0, 1])
@pytest.mark.parametrize("m", [2, 3, 4])
def test_fronts_of_no_point_or_one(m, count):
    ax = farm(m, count).plot()
    assert len(marked(ax, "picked")) == count
    assert_readable(ax.figure)


def test_values_near_the_largest_float_do_not_overflow():
    F = np.array([[-1e308, 0, 1, 5], [0, 1, 0.5, 5], [1e308, 2, 0, 5]])
    ax = farm(4, 3, F=F, maximize=(False,) * 4).plot(pick=1)
    np.testing.assert_array_equal(heights(ax)[1], [0.5] * 4)


@pytest.mark.parametrize("m", [3, 4])
def test_the_commands_title_is_clear_of_the_rest(m, monkeypatch):
    figures, result = [], farm(m)
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))
    save_picture(result.plot, result.F, "unused.png", "$_ studies/" * 20 + "$: 30 points, stalled")
    assert "stalled" in assert_readable(figures[0])


def test_a_few_variables_get_a_panel_each_in_their_own_units():
    t = np.linspace(0, 1, 30)
    result = farm(2, X=np.c_[1e-9 * (1 + t), 5e6 - 3e6 * t, 50 + t / 100, 42 + 1e-7 * t, 0 * t])
    figure = result.plot_variables(along=NAMES[1], pick=5)
    text = assert_readable(figure)
    assert all(squeezed(name) in text for name in result.variable_names)
    for ax, x, varies in zip(figure.axes, result.X.T, [1, 1, 1, 0, 0], strict=True):
        points = np.c_[result.F[:, 1], x]
        np.testing.assert_array_equal(ax.collections[0].get_offsets(), points)
        np.testing.assert_array_equal(marked(ax, "not converged"), [points[UNCONVERGED]])
        np.testing.assert_array_equal(marked(ax, "picked"), [points[[5]]])
        assert round(np.ptp(x) / np.ptp(ax.get_ylim())) == varies
    (ax,) = result.plot_variables(3).axes
    assert np.ptp(ax.get_ylim()) < 2e-7


def test_with_three_objectives_colour_places_a_point_on_the_front():
    result = farm(3)
    figure = result.plot_variables([result.variable_names[2], 0], along=1)
    first, _, bar = figure.axes
    np.testing.assert_array_equal(first.collections[0].get_offsets()[:, 1], result.X[:, 2])
    np.testing.assert_array_equal(first.collections[0].get_array(), result.F[:, 2])
    assert squeezed(bar.get_ylabel()) == squeezed(NAMES[2])
    assert_readable(figure)


@pytest.mark.parametrize("n", [15, 400])
def test_many_variables_make_a_heat_map_of_those_that_vary(n):
    X = np.random.default_rng(0).random((30, n)) * np.logspace(-9, 9, n)
    X[:, :2] = [7, 0]
    result = farm(2, X=X)
    figure = result.plot_variables(along=1, pick=5)
    ax, order = figure.axes[0], np.argsort(result.F[:, 1])
    shares = (X[order, 2:] - X[:, 2:].min(0)) / np.ptp(X[:, 2:], axis=0)
    np.testing.assert_allclose(ax.images[0].get_array(), shares.T)
    assert order[marked(ax, "picked")[0][:, 0].astype(int)] == [5]
    assert order[marked(ax, "not converged")[0][:, 0].astype(int)].tolist() == UNCONVERGED
    assert "2constantvariables" in assert_readable(figure)
    assert ax.bbox.height >= n - 2, "a row has no pixel"
    for row, label in zip(ax.get_yticks(), ax.get_yticklabels(), strict=True):
        assert label.get_text().startswith(result.variable_names[row + 2])


def test_one_variable_that_varies_is_not_lost_among_hundreds():
    result = farm(2, X=np.outer(np.arange(30), np.arange(300) == 200))
    (ax,) = result.plot_variables().axes
    assert ax.get_title() == result.variable_names[200]
    assert "299constantvariables" in assert_readable(ax.figure)


def test_the_variables_of_a_single_point():
    figure = farm(1, 1, X=np.arange(20.0)[None]).plot_variables()
    assert len(figure.axes) == 12 and "8constantvariables" in assert_readable(figure)


@pytest.mark.parametrize(
    ("view", "arguments", "message"),
    [
        ("plot", {"pick": 30}, "pick must be one of the front's 30 rows"),
        ("plot", {"pick": 1.0}, "pick must be a row"),
        ("plot_variables", {"pick": "knee"}, "True for the knee"),
        ("plot_variables", {"along": "price"}, "along takes a name such as 'Levelised"),
        ("plot_variables", {"along": 2}, "from 0 to 1"),
        ("plot_variables", {"variables": [True, False]}, "variables takes a name"),
        ("plot_variables", {"variables": []}, "variables is empty"),
    ],
)
def test_bad_arguments_are_refused_before_a_figure_opens(view, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        getattr(farm(2), view)(**arguments)
    assert not plt.get_fignums()


def test_an_empty_front_has_no_variables_to_draw():
    with pytest.raises(ValueError, match="nothing to plot"):
        farm(2, 0).plot_variables()
