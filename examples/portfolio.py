"""Risk against return for six assets whose shares must sum to one."""

import numpy as np
from scipy.optimize import LinearConstraint

import moocore

ASSETS = ["bills", "bonds", "property", "large caps", "small caps", "emerging"]
RETURNS = np.array([0.02, 0.035, 0.06, 0.075, 0.09, 0.105])  # invented figures, per year
VOLATILITIES = np.array([0.01, 0.05, 0.13, 0.16, 0.22, 0.28])
COVARIANCE = (0.3 + 0.7 * np.eye(6)) * np.outer(VOLATILITIES, VOLATILITIES)


def variance_and_return(shares):
    values = [shares @ COVARIANCE @ shares, RETURNS @ shares]
    return values, [2 * COVARIANCE @ shares, RETURNS]


problem = moocore.Problem(
    variance_and_return,
    jac=True,
    bounds=[(0, 1)] * 6,
    constraints=LinearConstraint(np.ones(6), 1, 1),
    maximize=[False, True],
    variable_names=ASSETS,
    objective_names=["variance", "return"],
)

if __name__ == "__main__":
    result = moocore.minimize(problem, seed=0)
    result.to_csv("portfolio.csv")
    print(result)
    knee = result.pick()
    variance, mean = result.F[knee]
    print(f"At the knee the return is {mean:.1%} and the volatility {variance**0.5:.1%}:")
    for asset, share in zip(ASSETS, result.X[knee], strict=True):
        print(f"  {asset:<12}{share:6.1%}")
