"""Draw the README's picture: python -m bench.quality.picture"""

import matplotlib.pyplot as plt

import moocore

figure = plt.figure(figsize=(12, 3.8), layout="constrained")
panels = figure.add_gridspec(1, 3, width_ratios=[1, 1, 1.3])
for place, name in enumerate(("WeldedBeam", "ZDT3", "DTLZ2")):
    problem = moocore.problems.get(name)
    result = moocore.minimize(problem, seed=0)
    axes = figure.add_subplot(panels[place], projection="3d" if problem.n_obj == 3 else None)
    result.plot(ax=axes)
    axes.set_title(f"{name}: {result.nfev + result.njev:,} calls")
figure.savefig("docs/fronts.png", dpi=80)
