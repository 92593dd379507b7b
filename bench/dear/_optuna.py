"""Optuna's samplers, one trial at a time, in the unit box and told of every constraint."""

import numpy as np
import optuna


def tpe(recorder, seed, budget):
    _study(optuna.samplers.TPESampler(seed=seed, multivariate=True), recorder, budget)


def gp(recorder, seed, budget):
    exact = not recorder.problem.model.noisy
    _study(optuna.samplers.GPSampler(seed=seed, deterministic_objective=exact), recorder, budget)


def _study(sampler, recorder, budget):
    def objective(trial):
        u = [trial.suggest_float(f"x{j}", 0, 1) for j in range(recorder.n_var)]
        F, C = recorder.observe(recorder.points(np.array([u])))
        for k, margin in enumerate(C[0]):
            trial.set_constraint(f"g{k}", -margin)
        return F[0].tolist()

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=sampler, directions=["minimize"] * recorder.n_obj)
    study.optimize(objective, n_trials=budget)
