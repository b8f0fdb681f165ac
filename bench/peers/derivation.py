"""The midpoint generating function of order 6 for the double pendulum, by SymPy.

Usage: derivation.py H. Prints the seconds to derive and print the step, and the state after one step.
"""
import math
import sys
import time

import sympy as sp

began = time.perf_counter()
w = a1, a2, p1, p2 = sp.symbols("a1 a2 p1 p2")
m, l, g, h = sp.symbols("m l g h")
H = (p1**2 + 2 * p2**2 - 2 * p1 * p2 * sp.cos(a1 - a2)) / (2 * m * l**2 * (1 + sp.sin(a1 - a2) ** 2))
H -= m * g * l * (2 * sp.cos(a1) + sp.cos(a2))


def field(F):
    return [F.diff(p1), F.diff(p2), -F.diff(a1), -F.diff(a2)]


def along(*directions):
    """A higher derivative of H, applied to directions that are held fixed."""
    derivative, values = H, {}
    for direction in directions:
        names = [sp.Dummy() for _ in w]
        derivative = sum(name * derivative.diff(x) for name, x in zip(names, w))
        values.update(zip(names, direction))
    return derivative.xreplace(values)


# The terms of dS/dh = H(w + J grad S / 2).
f = field(H)
S3 = along(f, f) / 24
S5 = (along(f, field(S3)) / 4 + along(f, f, f, f) / 384) / 5
shared, increment = sp.cse(field(h * H + h**3 * S3 + h**5 * S5))
lines = [f"{name} = {sp.pycode(value)}" for name, value in shared] + [f"d = {sp.pycode(increment)}"]
seconds = time.perf_counter() - began

code, start, d = compile("\n".join(lines), "step", "exec"), [1, 0.5, 0, 0], [0, 0, 0, 0]
for _ in range(100):
    names = dict(zip(map(str, w), (x + dx / 2 for x, dx in zip(start, d))), m=1, l=1, g=9.81, h=float(sys.argv[1]))
    exec(code, {"math": math}, names)
    d = names["d"]
print(seconds, *(x + dx for x, dx in zip(start, d)))
