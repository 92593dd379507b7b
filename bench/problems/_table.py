"""The 62 rows of Table 1 in Adhikary and Ansary, arXiv:2603.29338, as names for `problem`."""

_SAME_NAME = """
    CL1 Deb513 Deb521b EP2 EX005 IKK1 Jin3 lovison2 lovison3 lovison4 lovison5
    lovison6 MOP3 MOP5 MOP6 P1 P2 P3 Shekel slcdt1 TP1 TP3 TP4 TP5 ZDT1 ZDT2 ZDT3
"""
# The table's DTLZ5 and DTLZ6 are the textbook's DTLZ6 and DTLZ7.
_TEXTBOOK_DTLZ = {1: 1, 2: 2, 3: 3, 5: 6, 6: 7}
_SIZES = {"P4": (2, 50, 100, 150), "P5": (2, 50, 100, 150), "P6": (7, 50, 100, 150)}

_ROWS = {
    **{row: row for row in _SAME_NAME.split()},
    **dict.fromkeys(["AL1", "AL2", "GE5", "LP1", "LR1"]),
    **{f"CEC09_{k}": f"UF{k}" for k in (1, 2, 3, 7, 8)},
    **{f"{name}_a": name for name in ("Deb521a", "Jin2", "Jin4")},
    **{f"DTLZ{row}": f"DTLZ{k}" for row, k in _TEXTBOOK_DTLZ.items()},
    **{f"DTLZ{row}n2": f"DTLZ{k}(n_var=2,n_obj=2)" for row, k in _TEXTBOOK_DTLZ.items()},
    **{
        name + letter: f"{name}(n_var={n_var})"
        for name, sizes in _SIZES.items()
        for letter, n_var in zip("abcd", sizes, strict=True)
    },
}

OMFFM_TABLE = {row: _ROWS[row] for row in sorted(_ROWS, key=str.lower)}
"""The paper's label for each row, in its order, with our name or None if it is unavailable."""
