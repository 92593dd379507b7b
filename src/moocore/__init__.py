"""Pareto fronts of continuous multi-objective problems, found with gradients."""

from ._problem import Problem

__version__ = "1.0.0"

__all__ = ["Problem"]
