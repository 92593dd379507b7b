"""Draw the README's picture: python -m bench.quality.picture"""

import matplotlib.pyplot as plt

import moocore

figure = plt.figure(figsize=(11, 3.6), layout="constrained")
for place, name in enumerate(("WeldedBeam", "ZDT3", "DTLZ2"), start=1):
    problem = moocore.problems.get(name)
    result = moocore.minimize(problem, seed=0)
    axes = figure.add_subplot(1, 3, place, projection="3d" if problem.n_obj == 3 else None)
    result.plot(ax=axes)
    axes.set_title(f"{name}: {result.nfev + result.njev:,} calls")
figure.savefig("docs/fronts.png", dpi=80)
