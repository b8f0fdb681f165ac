"""SciPy's compiled DOP853 on Kepler's problem. Usage: kepler.py ORBITS TOLERANCE. Prints seconds, and the state."""
import math
import sys
import time

from scipy.integrate import ode


def field(_, state):
    x, y, u, v = state.tolist()
    pull = -((x * x + y * y) ** -1.5)
    return [u, v, pull * x, pull * y]


orbits, tolerance = int(sys.argv[1]), float(sys.argv[2])
solver = ode(field)
solver.set_integrator("dop853", rtol=tolerance, atol=tolerance, nsteps=10**9).set_initial_value([0.4, 0, 0, 2])
began = time.perf_counter()
end = solver.integrate(2 * math.pi * orbits)
print(time.perf_counter() - began, *end)
