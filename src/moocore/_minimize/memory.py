"""Refusing a run that cannot fit, before the system has to kill it."""

from .._arrays.memory import memory_limit

_JACOBIAN_COPIES = 2
_LEAST_COPIES = 12  # of its points and their values, which any method holds
_ALWAYS_FITS = 1 << 27
_FEW_ROWS = 20  # of a dense Jacobian; making so few sparse would save little
_SPARSELY = "give sparse Jacobians or finite_diff_jac_sparsity"


def check_fits(
    points: int, variables: int, copies: int, values: int, dense_rows: int, shared: int
) -> None:
    """`values` counts objectives and constraints, and `shared` the floats of sparse matrices.

    The dense solver holds `dense_rows` of each point's Jacobian, and `copies` of its variables.
    """
    floats = min(copies, _LEAST_COPIES) * (variables + values)
    if dense_rows:
        floats = copies * variables + _JACOBIAN_COPIES * dense_rows * (variables + 1)
    needed = 8 * (points * floats + shared)
    if needed <= _ALWAYS_FITS or needed <= (limit := memory_limit()):
        return
    if 8 * shared > limit / 2:
        raise MemoryError(
            f"the derivatives of {variables:,} variables and {values:,} values need over "
            f"{8 * shared / 1e9:,.1f} GB, and the limit here is {limit / 1e9:,.1f} GB; "
            f"{_SPARSELY}, or couple fewer variables"
        )
    raise MemoryError(
        f"{points:,} points of {variables:,} variables need about {needed / 1e9:,.1f} GB, "
        f"and the limit here is {limit / 1e9:,.1f} GB, or {int((limit / 8 - shared) // floats):,} "
        "such points; lower n_points or the rows of x0, or use fewer variables or constraints"
        + f", or {_SPARSELY}"
        * (dense_rows > _FEW_ROWS)
    )
