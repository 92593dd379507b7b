"""Volume against stress for a compression spring with whole coils and stock wire, in inches.

The model is from Sandgren, "Nonlinear Integer and Discrete Programming in Mechanical Design
Optimization".
"""

from math import pi

import moocore

STOCK_WIRE = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
PRELOAD, LOAD, SHEAR_MODULUS, ALLOWED_STRESS = 300.0, 1000.0, 11.5e6, 189e3


def spring(x):
    coils, diameter, wire = x
    index = diameter / wire
    rate = SHEAR_MODULUS * wire / (8 * coils * index**3)
    stress = ((4 * index - 1) / (4 * index - 4) + 0.615 / index) * 8 * LOAD * index / (pi * wire**2)
    free_length, stroke = LOAD / rate + 1.05 * (coils + 2) * wire, (LOAD - PRELOAD) / rate
    return {
        "F": [pi**2 * diameter * wire**2 * (coils + 2) / 4, stress / 1e3],
        "G": [
            stress - ALLOWED_STRESS,
            free_length - 14,
            diameter + wire - 3,
            3 - index,
            1.25 - stroke,
        ],
    }


problem = moocore.Problem(
    spring,
    bounds={"coils": (1, 32), "diameter": (0.6, 3), "wire": (None, None)},
    integrality={"coils": True},
    choices={"wire": STOCK_WIRE},
    objective_names=["volume", "stress (ksi)"],
)

if __name__ == "__main__":
    result = moocore.minimize(problem, seed=0)
    print(result)
    coils, diameter, wire = result.X[result.pick()]
    print(f"knee: {coils:.0f} coils of {wire} in wire, {diameter:.3f} in across")
    result.plot().figure.savefig("coil_spring.png")
