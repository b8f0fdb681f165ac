"""The dissipative Lie leapfrog on bench/models/rotation.yaml, in NumPy with OpenBLAS on one thread.

Usage: rotation.py scipy N ITERATIONS H. Prints seconds, and the objective.
"""
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
from scipy.linalg import expm

n, iterations, h = int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4])
i, j = np.mgrid[1 : n + 1, 1 : n + 1]
M = np.sin(i * j + j) / n**0.5
alpha = 0.9
c = (alpha + 1 / alpha) / 2


def force(X):
    product = X.T @ (2 * (X - M))
    return product - product.T


X, p = np.eye(n), np.zeros((n, n))
F = force(X)
began = time.perf_counter()
for _ in range(iterations):
    Y = c * alpha * (p - h / 2 * F)
    X = X @ expm(Y)
    F = force(X)
    p = alpha / c * Y - h / 2 * F
    objective = ((M - X) ** 2).sum()
print(time.perf_counter() - began, objective)
