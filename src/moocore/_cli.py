"""The `moocore` command."""

import argparse
import ast
import contextlib
import importlib.util
import os
import sys
import traceback
from collections.abc import Sequence
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import Any

from . import __version__, problems
from ._methods import NAMES
from ._minimize import minimize
from ._minimize.jacobian_check import check_jacobian
from ._result import Result
from ._result.plot import check_picture_format, save_picture
from ._result.wording import counted

_FRONT, _ERROR, _USAGE, _NO_FRONT, _INTERRUPTED = 0, 1, 2, 3, 130
_PACKAGE = str(Path(__file__).parent) + os.sep
_MODEL_MODULE = "__moocore_model__"
_PASSED_ON = ("method", "n_points", "tol", "max_evals", "max_time", "seed", "workers", "journal")


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        code: int = arguments.run(arguments)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        print("moocore: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except Exception as error:
        if isinstance(error, BrokenPipeError) and _raised_by_us(error):
            # The reader, such as `head`, has left. Python would complain again on exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return _ERROR
        return _explain(error)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="moocore", description="Find Pareto fronts.")
    parser.add_argument("--version", action="version", version=f"moocore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    solve = commands.add_parser(
        "solve",
        help="solve a problem and print a summary",
        epilog="Exit codes: 0 a feasible front, 1 an error in the model or a file, 2 bad input, "
        "3 no front (infeasible, unbounded or failed), 130 interrupted.",
    )
    solve.set_defaults(run=_solve)
    add = solve.add_argument
    add("problem", help="a name from `moocore problems`, or FILE.py:NAME for your own Problem")
    add("--out", type=Path, metavar="FILE", help="write the front as CSV, or all of it as .npz")
    add("--plot", type=Path, metavar="FILE", help="draw the front: .png, .svg or .pdf")
    add("--method", choices=NAMES, type=str.lower, help="default: auto")
    add("--n-points", type=_literal, metavar="N", help="the most points returned (default: 100)")
    add("--tol", type=float, help="the stationarity to reach")
    add("--max-evals", type=_literal, metavar="N", help="a cap on evaluations")
    add("--max-time", type=float, metavar="SECONDS", help="a cap on time")
    add("--seed", type=int, help="makes the run repeatable")
    add("--workers", type=int, metavar="N", help="processes that evaluate; -1 for every core")
    add("--journal", type=Path, metavar="FILE", help="record evaluations, and resume from them")
    add(
        "--option",
        type=_option,
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="a method's setting, or on_error=skip; may be repeated",
    )
    add("--n-var", type=int, metavar="N", help="variables of a scalable test problem")
    add("--n-obj", type=int, metavar="M", help="objectives of a scalable test problem")
    add("--check-jacobian", action="store_true", help="first compare jac with differences")
    add("--quiet", action="store_true", help="print only errors")
    commands.add_parser("problems", help="list the test problems").set_defaults(run=_list_problems)
    return parser


def _literal(text: str) -> Any:
    """The number, bool or other Python literal that `text` spells; otherwise the text."""
    try:
        return ast.literal_eval(text.title() if text.lower() in ("true", "false") else text)
    except (SyntaxError, ValueError):
        return text


def _option(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected KEY=VALUE, such as max_iter=50, not {text!r}")
    return key, _literal(value)


def _list_problems(arguments: argparse.Namespace) -> int:
    row = "{:<15}{:>10}{:>12}{:>13}  {}".format
    print(row("name", "variables", "objectives", "constraints", "source"))
    for p in map(problems.get, problems.names() + problems.names(discrete=True)):
        print(row(p.name, p.n_var, p.n_obj, p.n_constraints, p.source))
    return _FRONT


def _solve(arguments: argparse.Namespace) -> int:
    _check_outputs(arguments)
    problem = _find_problem(arguments)
    if arguments.check_jacobian:
        check_jacobian(problem)
    try:
        result = minimize(
            problem,
            options=dict(arguments.option),
            progress=sys.stderr.isatty() and not arguments.quiet,
            **_given(arguments, _PASSED_ON),
        )
    except BaseException as error:
        partial = getattr(error, "partial_result", None)
        if partial is not None and len(partial.X):
            _present(partial, problem, arguments)
        raise
    _present(result, problem, arguments)
    if result.status == "unbounded" or not result.feasible:
        print(f"moocore: {result.message}", file=sys.stderr)
        return _NO_FRONT
    return _FRONT


def _given(arguments: argparse.Namespace, names: Sequence[str]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _check_outputs(arguments: argparse.Namespace) -> None:
    """Fail now, not after a long run."""
    for flag, path in _given(arguments, ("out", "plot")).items():
        if path.is_dir():
            raise ValueError(f"--{flag} {path} is a folder; give a file name")
        if not path.parent.is_dir():
            raise ValueError(f"--{flag} {path}: there is no folder {path.parent}; create it first")
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            raise ValueError(f"--{flag} {path} cannot be written; choose another place")
    files = _given(arguments, ("out", "plot", "journal"))
    model, _ = _split_problem(arguments.problem)
    paths = [path.resolve() for path in (*files.values(), *([Path(model)] if model else []))]
    if len(set(paths)) < len(paths):
        raise ValueError("the model, --out, --plot and --journal must be different files")
    if arguments.plot is not None:
        check_picture_format(arguments.plot)


def _split_problem(text: str) -> tuple[str | None, str]:
    """The file, if there is one, and the name of the problem."""
    if _is_source(text):
        return text, "problem"
    file, colon, name = text.rpartition(":")
    return file if colon else None, name


def _is_source(file: str) -> bool:
    return file.lower().endswith(".py")


def _find_problem(arguments: argparse.Namespace) -> Any:
    sizes = _given(arguments, ("n_var", "n_obj"))
    file, name = _split_problem(arguments.problem)
    if file is None:
        return problems.get(name, **sizes)
    if sizes:
        raise ValueError("--n-var and --n-obj apply only to the test problems")
    names = _run_file(Path(file))
    if name not in names:
        raise ValueError(f"{file} does not define {name!r}; add {name} = moocore.Problem(...)")
    if callable(names[name]):
        raise TypeError(
            f"{name} in {file} is not a problem; name one such as "
            "problem = moocore.Problem(fun, bounds=...)"
        )
    return names[name]


def _run_file(path: Path) -> dict[str, Any]:
    # Left to itself, Python finds no loader for a suffix in capitals.
    loader = (
        SourceFileLoader(_MODEL_MODULE, str(path.absolute())) if _is_source(path.name) else None
    )
    spec = importlib.util.spec_from_file_location(_MODEL_MODULE, path.absolute(), loader=loader)
    if not path.is_file() or spec is None or spec.loader is None:
        raise ValueError(f"there is no Python file {path}; give the problem as FILE.py:NAME")
    sys.path.insert(0, str(path.absolute().parent))
    module = sys.modules[_MODEL_MODULE] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    finally:
        del sys.modules[_MODEL_MODULE]  # so that its functions travel to workers by value
    return vars(module)


def _present(result: Result, problem: Any, arguments: argparse.Namespace) -> None:
    name = getattr(problem, "name", "")
    title = name if name and isinstance(name, str) else arguments.problem
    lines = [f"{title}: {result}"]
    if arguments.out is not None:
        write = result.save if arguments.out.suffix.lower() == ".npz" else result.to_csv
        write(arguments.out)
        lines.append(f"wrote {arguments.out}")
    if arguments.plot is not None and len(result.X):
        caption = f"{title}: {counted(len(result.X), 'point')}, {result.status}"
        save_picture(result.plot, result.F, arguments.plot, caption)
        lines.append(f"wrote {arguments.plot}")
    if not arguments.quiet:
        print("\n".join(lines))


def _raised_by_us(error: BaseException) -> bool:
    """Whether no code but ours was running, here or on a worker."""
    files = [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
    ours = all(
        file.startswith((_PACKAGE, contextlib.__file__)) or "moocore/_kernels/" in file
        for file in files
    )
    return ours and not hasattr(error, "__notes__")


def _explain(error: Exception) -> int:
    """Our own refusals take one line. A fault in the model needs its traceback."""
    refusal = isinstance(error, ValueError | TypeError | MemoryError | ImportError)
    if (refusal or isinstance(error, OSError)) and _raised_by_us(error):
        print(f"moocore: error: {error}", file=sys.stderr)
        return _USAGE if refusal else _ERROR
    traceback.print_exception(error)
    return _ERROR
