"""A program written against a release keeps working: its names, arguments, options and flags."""

import json

import pytest
from record_release import SAMPLES, flags, parameters, public_objects
from two_bowls import solve


@pytest.fixture(params=sorted(SAMPLES.glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def positional(described):
    return [name for name, kind in described.items() if kind.startswith("POSITIONAL")]


def test_every_released_call_still_means_the_same(released):
    present = dict(public_objects())
    assert released["names"].keys() <= present.keys()
    for name, then in released["names"].items():
        if then is None:
            continue
        now = parameters(present[name])
        assert positional(now)[: len(positional(then))] == positional(then), name
        for argument, described in then.items():
            widened = described.replace("KEYWORD_ONLY", "POSITIONAL_OR_KEYWORD")
            assert now.get(argument) in (described, widened), f"{name}: {argument}"
        for argument in now.keys() - then.keys():
            assert "=" in now[argument], f"{name}: the new {argument} needs a default"


@pytest.mark.filterwarnings("ignore:.* does not use the options")
def test_every_released_method_takes_its_options(released):
    for method, options in released["options"].items():
        # A count whose default depends on the problem is recorded as None.
        options = {key: 2 if value is None else value for key, value in options.items()}
        result = solve(method=method, options=options | {"on_error": "raise"})
        assert result.success and result.method == method


def test_every_released_command_has_its_flags(released):
    for command, then in released["flags"].items():
        assert set(then) <= set(flags(*command.split())), command
