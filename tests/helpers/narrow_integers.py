"""NumPy 1.26 on Windows, where the default integer has 32 bits and an index has 64.

Importing this module before moocore rewrites the package as it loads: every call and operator
passes its result through `_narrowed`. That reaches array methods too, which cannot be patched.
Kernels get a stand-in for `np`.
`pytest -p narrow_integers` runs any test that way, but for those of where a warning points.
"""

import ast
import builtins
import operator
import sys
from functools import partial
from importlib.machinery import ExtensionFileLoader, PathFinder, SourceFileLoader

import numpy as np

# These give 64 bits on every platform.
_WIDE = {
    *("argmax", "argmin", "argpartition", "argsort", "argwhere", "lexsort", "searchsorted"),
    *("bincount", "count_nonzero", "digitize", "flatnonzero", "nanargmax", "nanargmin"),
    *("choice", "integers", "ravel_multi_index"),
}
_OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.LShift: "lshift"}


def _is_wide(value):
    if type(value) in (list, tuple):
        return any(map(_is_wide, value))
    if isinstance(value, np.ndarray):
        return value.dtype == np.int64 and value.ndim > 0
    return value is np.intp or value is np.int64 or (isinstance(value, np.dtype) and value == "i8")


def _narrowed(result, operands):
    if type(result) is np.ndarray and result.dtype == np.int64 and not _is_wide(operands):
        return result.astype(np.int32)
    return result


def _call(function, /, *args, **keywords):
    result = function(*args, **keywords)
    if type(result) is not np.ndarray or result.dtype != np.int64:
        return result
    owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
    kind = type(function if owner is None else owner)
    module = getattr(function, "__module__", None) or kind.__module__
    if name in _WIDE or not module.startswith("numpy"):
        return result
    if int in [value for value in (*args, *keywords.values()) if isinstance(value, type)]:
        return result.astype(np.int32)
    return _narrowed(result, (owner, args[name == "where" :], *keywords.values()))


def _operate(name, left, right):
    return _narrowed(getattr(operator, name)(left, right), (left, right))


class _Rewriter(ast.NodeTransformer):
    def visit_Call(self, node):
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute):
            return self._hook("_narrow_call", node, [node.func, *node.args], node.keywords)
        return node

    def visit_BinOp(self, node):
        self.generic_visit(node)
        if name := _OPERATORS.get(type(node.op)):
            operands = [ast.Constant(name), node.left, node.right]
            return self._hook("_narrow_operate", node, operands, [])
        return node

    def _hook(self, name, node, args, keywords):
        return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), args, keywords), node)


class _Loader(SourceFileLoader):
    def get_code(self, name):
        tree = _Rewriter().visit(ast.parse(self.get_data(self.path), self.path))
        return compile(ast.fix_missing_locations(tree), self.path, "exec", dont_inherit=True)


class _NumPy:
    def __getattr__(self, name):
        value = getattr(np, name)
        return partial(_call, value) if callable(value) and not isinstance(value, type) else value


class _KernelLoader(ExtensionFileLoader):
    def exec_module(self, module):
        super().exec_module(module)
        if hasattr(module, "np"):
            module.np = _NumPy()


class _Finder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if name.partition(".")[0] != "moocore" or name.endswith(".caller"):  # which counts frames
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Loader(name, spec.origin)
        elif spec is not None and isinstance(spec.loader, ExtensionFileLoader):
            spec.loader = _KernelLoader(name, spec.origin)
        return spec


assert "moocore" not in sys.modules
builtins._narrow_call, builtins._narrow_operate = _call, _operate
sys.meta_path.insert(0, _Finder)
