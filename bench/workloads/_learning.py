"""Classifiers on scikit-learn's data sets: the loss against a penalty, with no bounds."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logsumexp

from ._workload import Workload

_QUADRATIC, _DIGITS = 495, 640  # the sizes that are not the plain breast cancer data
_FAIR_RIDGE = 1e-3


@dataclass(frozen=True)
class Logistic:
    """Each row of `signed` is a case's features, negated if its label is 0."""

    signed: np.ndarray

    def loss(self, w):
        return np.logaddexp(0, -self.signed @ w).mean()

    def gradient(self, w):
        return -self.signed.T @ expit(-self.signed @ w) / len(self.signed)


@dataclass(frozen=True)
class Softmax:
    features: np.ndarray
    one_hot: np.ndarray

    def _scores(self, w):
        return self.features @ w.reshape(self.features.shape[1], -1)

    def loss(self, w):
        scores = self._scores(w)
        return np.mean(logsumexp(scores, 1) - (scores * self.one_hot).sum(1))

    def gradient(self, w):
        scores = self._scores(w)
        errors = np.exp(scores - logsumexp(scores, 1)[:, None]) - self.one_hot
        return (self.features.T @ errors).ravel() / len(errors)


def logistic(n, penalty="l2"):
    """n = 30 is the breast cancer data, 495 its quadratic features, and 640 softmax on digits.

    `penalty` is "l2", "l1" or "fair". The last is the squared covariance of the score with a group
    (texture above its median), and puts a small ridge in the loss.
    """
    features, labels, group = _data(n)
    if n == _DIGITS:
        model = Softmax(features, np.eye(10)[labels])
    else:
        model = Logistic(features * (2 * labels - 1)[:, None])
    bias = (group - group.mean()) @ features / len(labels)
    ridge = _FAIR_RIDGE * (penalty == "fair")
    size, slope = {
        "l2": (lambda w: w @ w, lambda w: 2 * w),
        "l1": (lambda w: np.abs(w).sum(), np.sign),
        "fair": (lambda w: (bias @ w) ** 2, lambda w: 2 * (bias @ w) * bias),
    }[penalty]
    arguments = {
        "fun": lambda w: np.array([model.loss(w) + ridge * w @ w, size(w)]),
        "jac": lambda w: np.array([model.gradient(w) + 2 * ridge * w, slope(w)]),
        "x0": np.zeros(n),
    }
    return Workload(arguments, np.zeros(n), model)


def _data(n):
    # Imported here, so that the other models do not need scikit-learn.
    from sklearn.datasets import load_breast_cancer, load_digits
    from sklearn.preprocessing import PolynomialFeatures, scale

    raw, labels = (load_digits if n == _DIGITS else load_breast_cancer)(return_X_y=True)
    features = scale(raw)
    if n == _QUADRATIC:
        features = scale(PolynomialFeatures(2, include_bias=False).fit_transform(features))
    return features, labels, (raw[:, 1] > np.median(raw[:, 1])) * 1.0
