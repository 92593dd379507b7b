"""Small designs of machine parts, without Jacobians."""

import numpy as np
from scipy.integrate import trapezoid

from ._workload import Workload

WIRES = np.array([0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5])


def reducer():
    """Golinski's speed reducer: weight against shaft stress."""
    gears = [(2.6, 3.6), (0.7, 0.8), (17, 28)]
    bounds = np.array([*gears, (7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5)])
    return Workload({"fun": _gearbox, "bounds": bounds}, bounds.mean(axis=1))


def _gearbox(x):
    face, module, teeth, length1, length2, shaft1, shaft2 = x
    weight = (
        0.7854 * face * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
        - 1.508 * face * (shaft1**2 + shaft2**2)
        + 7.477 * (shaft1**3 + shaft2**3)
        + 0.7854 * (length1 * shaft1**2 + length2 * shaft2**2)
    )
    pitch = module * teeth
    stress1 = np.sqrt((745 * length1 / pitch) ** 2 + 1.69e7) / (0.1 * shaft1**3)
    stress2 = np.sqrt((745 * length2 / pitch) ** 2 + 1.575e8) / (0.1 * shaft2**3)
    used = [
        27 / (face * module**2 * teeth),
        397.5 / (face * module**2 * teeth**2),
        1.93 * length1**3 / (pitch * shaft1**4),
        1.93 * length2**3 / (pitch * shaft2**4),
        pitch / 40,
        face / module / 12,
        5 * module / face,
        (1.5 * shaft1 + 1.9) / length1,
        (1.1 * shaft2 + 1.9) / length2,
        stress1 / 1300,
        stress2 / 1100,
    ]
    return {"F": np.array([weight, stress1]), "G": np.array(used) - 1}


def suspension():
    """Half a car on a random road: body acceleration against the variation of the tyres' loads.

    The variables are the front and rear rates of the springs, then the dampers, then the tyres.
    """
    frequencies = 2 * np.pi * np.geomspace(0.3, 25, 200)
    masses = np.diag([700.0, 1200, 40, 45])  # heave, pitch and the two wheels
    front, rear, speed = 1.2, 1.5, 20
    delays = np.exp(-1j * frequencies * (front + rear) / speed)
    road = np.c_[np.ones_like(delays), delays] * (np.sqrt(2e-3) / frequencies)[:, None]
    travel = np.array([[1, front, -1, 0], [1, -rear, 0, -1]])

    def rms(spectra):
        return np.sqrt(trapezoid((np.abs(spectra) ** 2).sum(axis=1), frequencies))

    def fun(x):
        springs, dampers, tyres, omega = x[:2], x[2:4], x[4:], frequencies[:, None, None]
        stiffness = travel.T @ np.diag(springs) @ travel + np.diag([0, 0, *tyres])
        damping = travel.T @ np.diag(dampers) @ travel
        dynamic = stiffness + 1j * omega * damping - omega**2 * masses
        forces = np.c_[np.zeros(road.shape), road * tyres]
        body, wheels = np.hsplit(np.linalg.solve(dynamic, forces[..., None])[..., 0], 2)
        return np.array([rms(body * frequencies[:, None] ** 2), rms((wheels - road) * tyres)])

    bounds = np.repeat([(8e3, 6e4), (200, 6e3), (1.5e5, 3e5)], 2, axis=0)
    return Workload({"fun": fun, "bounds": bounds}, bounds.mean(axis=1))


def spring(rounded=True):
    """Sandgren's coil spring: volume against stress, with whole coils and stock wire if `rounded`.

    Its `data` is the stock of wire diameters.
    """

    def fun(x):
        coils, diameter, wire = x
        if rounded:
            coils, wire = np.rint(coils), WIRES[np.abs(WIRES - wire).argmin()]
        index = diameter / wire
        wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
        rate = 11.5e6 * wire**4 / (8 * coils * diameter**3)
        stress = 8 * wahl_factor * 1000 * diameter / (np.pi * wire**3)
        excesses = [
            stress / 189000 - 1,
            (1000 / rate + 1.05 * (coils + 2) * wire) / 14 - 1,
            (diameter + wire) / 3 - 1,
            1 - index / 3,
            300 / rate / 6 - 1,
            1 - 700 / rate / 1.25,
        ]
        volume = np.pi**2 * diameter * wire**2 * (coils + 2) / 4
        return {"F": np.array([volume, stress]), "G": np.array(excesses)}

    return Workload({"fun": fun, "bounds": [(1, 32), (0.6, 3), (0.207, 0.5)]}, data=WIRES)
