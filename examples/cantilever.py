"""Mass against tip deflection for a steel box beam, in SI units and without a Jacobian."""

import moocore

LENGTH, LOAD = 2.0, 10e3
DENSITY, STIFFNESS, ALLOWED_STRESS = 7850.0, 210e9, 160e6
LIMITS = ["stress", "wall buckling", "aspect ratio"]


def beam(x):
    width, height, wall = x
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    area = width * height - inner_width * inner_height
    inertia = (width * height**3 - inner_width * inner_height**3) / 12
    stress = LOAD * LENGTH * height / (2 * inertia)
    return {
        "F": [DENSITY * LENGTH * area, 1e3 * LOAD * LENGTH**3 / (3 * STIFFNESS * inertia)],
        "G": [stress / ALLOWED_STRESS - 1, height / wall - 60, height - 3 * width],
    }


problem = moocore.Problem(
    beam,
    bounds=[(0.05, 0.2), (0.05, 0.3), (0.002, 0.012)],
    variable_names=["width (m)", "height (m)", "wall (m)"],
    objective_names=["mass (kg)", "deflection (mm)"],
)

if __name__ == "__main__":
    result = moocore.minimize(problem, n_points=60, seed=0)
    print(result)
    for title, row in ("lightest", result.pick(weights=[1, 0])), ("knee", result.pick()):
        mass, deflection = result.F[row]
        held_by = [name for name, active in zip(LIMITS, result.active[row], strict=True) if active]
        print(f"{title}: {mass:.1f} kg, {deflection:.2f} mm, held by {', '.join(held_by)}")
    result.plot().figure.savefig("cantilever.png")
