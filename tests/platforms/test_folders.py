"""Which folders hold the user's own code, whose helpers a journal must look into."""

import os
import sys
from types import ModuleType

import pytest

from moocore._journal.fingerprint import fingerprint

STANDARD = os.path.dirname(os.__file__)


@pytest.mark.parametrize(
    ("folder", "own"),
    [
        (os.path.join("home", "work-packages"), True),
        (STANDARD + "-models", True),
        (os.path.join("v", "lib", "site-packages"), False),
        (STANDARD, False),
    ],
)
def test_a_name_that_resembles_a_librarys_is_the_users(monkeypatch, folder, own):
    module = ModuleType("vehicle")
    module.__file__ = os.path.join(folder, "vehicle.py")
    monkeypatch.setitem(sys.modules, "vehicle", module)
    exec("mass = 1\ndef fun(x): return mass * x", vars(module))
    before = fingerprint({"F": module.fun})
    module.mass = 2
    assert (fingerprint({"F": module.fun}) != before) == own
