"""Tables and figures, written under out/papers."""

from pathlib import Path

FOLDER = Path(__file__).parents[2] / "out" / "papers"


def write_table(name, header, rows, note="", echo=True):
    lines = [header, ["---"] * len(header), *rows]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    text += f"\n{note}\n" if note else ""
    FOLDER.mkdir(parents=True, exist_ok=True)
    (FOLDER / f"{name}.md").write_text(text, encoding="utf-8")
    print(text if echo else f"wrote {FOLDER / name}.md")


def new_figure(rows, columns, size=(3.2, 2.4), **sharing):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **sharing)


def write_figure(name, figure):
    FOLDER.mkdir(parents=True, exist_ok=True)
    figure.savefig(FOLDER / f"{name}.png", dpi=110)
    print(f"wrote {FOLDER / name}.png")
