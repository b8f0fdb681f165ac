"""The schemes of ensembles.cpp, and Euler-Maruyama, over all paths at once.

Usage: ensembles.py MODEL PATHS STEPS H SEED. Prints seconds, a mean and its standard error.
"""
import sys
import time

import numpy as np


def synchrotron(xi, n, steps, h, is_symplectic=True):
    q, p = np.full(n, 0.8), np.full(n, 0.5)
    for _ in range(steps):
        kick = np.sin(q) * (4 * h + 0.1 * h**0.5 * xi()) + np.cos(q) * (0.2 * h**0.5 * xi())
        if is_symplectic:
            p -= kick
            q += h * p
        else:  # The noise holds only q, so Ito's correction is 0.
            q += h * p
            p -= kick
    return p * p / 2 - 4 * np.cos(q)


def non_separable(xi, n, steps, h):
    bound = (8 * abs(np.log(h))) ** 0.5
    q, p = np.zeros(n), np.full(n, -1.0)
    for _ in range(steps):
        half = h / 2 + 0.075 * h**0.5 * np.clip(xi(), -bound, bound)
        Q, P = q, p
        for _ in range(100):
            Q, P, last_Q, last_P = q + half * P * (Q * Q + 1), p - half * Q * (P * P + 1), Q, P
            if np.abs(Q - last_Q).max() < 4e-16 and np.abs(P - last_P).max() < 4e-16:
                break
        q, p = 2 * Q - q, 2 * P - p
    return q * q


def double_well(xi, n, steps, h):
    decay = np.exp(-4 * h)
    spread = ((1 - decay**2) / 2) ** 0.5
    q, p = np.full(n, -2.0), np.full(n, -2.0)
    kick = 2 * h * q * (1.5 - q * q)
    for _ in range(steps):
        p += kick
        q += h / 2 * p
        p *= decay
        p += spread * xi()
        q += h / 2 * p
        kick = 2 * h * q * (1.5 - q * q)
        p += kick
    return q * q


def turned(a, b, angle):
    cos, sin = np.cos(angle), np.sin(angle)
    return cos * a + sin * b, cos * b - sin * a


def rigid_body(xi, n, steps, h):
    x, y, z = np.full(n, np.cos(1.1)), np.zeros(n), np.full(n, np.sin(1.1))
    for _ in range(steps):
        torque = 0.05 * h**0.5 * xi()
        y, z = turned(y, z, h / 1.6 * x + torque)
        z, x = turned(z, x, h / 1.2 * y)
        x, y = turned(x, y, h / 0.2 * z)
        z, x = turned(z, x, h / 1.2 * y)
        y, z = turned(y, z, h / 1.6 * x + torque)
    return (x * x / 0.8 + y * y / 0.6 + z * z / 0.2) / 2


MODELS = {
    "synchrotron": synchrotron,
    "euler-maruyama": lambda *given: synchrotron(*given, is_symplectic=False),
    "non-separable": non_separable,
    "double-well": double_well,
    "rigid-body": rigid_body,
}

name, paths, steps, h, seed = sys.argv[1], int(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]), int(sys.argv[5])
generator = np.random.Generator(np.random.SFC64(seed))
began = time.perf_counter()
values = MODELS[name](lambda: generator.standard_normal(paths), paths, steps, h)
print(time.perf_counter() - began, values.mean(), values.std(ddof=1) / paths**0.5)
