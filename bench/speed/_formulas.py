"""Two library problems in plain Python, which numba can also compile."""

from math import cos, pi, sin, sqrt


def zdt1(x):
    total = 0.0
    for value in x[1:]:
        total += value
    g = 1 + 9 * total / (len(x) - 1)
    return x[0], g - sqrt(x[0] * g)


def dtlz2(x):
    radius = 1.0
    for value in x[2:]:
        radius += (value - 0.5) * (value - 0.5)
    up, around = x[0] * pi / 2, x[1] * pi / 2
    return radius * cos(up) * cos(around), radius * cos(up) * sin(around), radius * sin(up)


FORMULAS = {"ZDT1": zdt1, "DTLZ2": dtlz2}
