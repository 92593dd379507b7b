"""The layers hold for the kernels too, which import-linter cannot read."""

import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = ROOT / "src"
CONTRACTS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]
LAYERS = [row.split(" | ") for row in CONTRACTS["contracts"][0]["layers"]]
DEPTHS = {name: depth for depth, row in enumerate(LAYERS) for name in row}
IMPORT = re.compile(r"^\s*(?:from (\S+) c?import (\w*)|c?import (\S+))", re.MULTILINE)


def imports(pattern):
    """Each source file, with the parts of each name that it imports from the package."""
    for path in sorted((SOURCE / "moocore").glob(pattern)):
        package = path.relative_to(SOURCE).parent.parts
        for module, member, plain in IMPORT.findall(path.read_text()):
            name = resolve_name(module or plain, ".".join(package)) + f".{member}"
            if name.startswith("moocore."):
                yield path.name, list(package[1:]), name.split(".")[1:]


def served(folder):
    """The layer that a folder of kernels is named for."""
    return "_kernels" if folder == "common" else f"_{folder}"


def may_use(layer, other):
    return layer == other or DEPTHS[layer] < DEPTHS[other]


def test_every_kernel_is_in_a_folder_named_for_a_layer():
    kernels = SOURCE / "moocore" / "_kernels"
    folders = {path.relative_to(kernels).parts[0] for path in kernels.rglob("*.p[yx][xd]")}
    assert folders and {served(folder) for folder in folders} <= set(DEPTHS)


def test_kernels_import_nothing_from_above():
    found = [*imports("_kernels/**/*.p[yx][xdi]")]
    assert found
    for file, home, name in found:
        if name[0] != "_arrays":
            assert name[0] == "_kernels", file
            assert may_use(served(home[1]), served(name[1])), file


def test_a_layer_calls_its_own_kernels_or_those_of_a_layer_below():
    found = [each for each in imports("_*/**/*.py") if each[2][0] == "_kernels" != each[1][0]]
    assert found
    for file, home, name in found:
        assert may_use(home[0], served(name[1])), file


def test_the_manual_lists_the_layers_that_are_checked():
    page = (ROOT / "docs" / "architecture.md").read_text()
    table = page.partition("|---")[2].partition("\n\n")[0]
    rows = [re.findall(r"`(\w+)", line.split("|")[1]) for line in table.splitlines()[1:]]
    assert rows[1:] == LAYERS[2:] and "_cli" in rows[0]
