"""The problem library, in our environment or in the peers'.

There `moocore` is the unrelated package that pymoo needs, so our library is loaded from the
source tree under another name. It needs NumPy alone.
"""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

import moocore

if hasattr(moocore, "Problem"):
    _package = "moocore"
else:
    _package = "moocore_source"
    sys.modules[_package] = ModuleType(_package)
    sys.modules[_package].__path__ = [str(Path(__file__).parents[2] / "src" / "moocore")]

problems = import_module(f"{_package}.problems")
definitions = import_module(f"{_package}.problems._definition")
dtlz = import_module(f"{_package}.problems._dtlz")
sampling = import_module(f"{_package}.problems._fronts")
zdt = import_module(f"{_package}.problems._zdt")
as_problem = import_module(f"{_package}.problems._library_problem").as_problem
Definition = definitions.Definition
