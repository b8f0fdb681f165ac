"""The synchrotron's symplectic Euler scheme, as in ensembles.cpp, under Python's compilers.

Usage: compiled.py LIBRARY synchrotron PATHS STEPS H SEED, where LIBRARY is numba, jax or diffrax.
Prints seconds, a mean and its standard error. Each runs in double precision on one thread, and is
compiled before the clock starts.
"""
import os
import sys
import time
import warnings

# XLA has no setting that holds all its thread pools to one thread, so the process gets one core.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
os.environ["JAX_PLATFORMS"] = "cpu"
os.environ["JAX_ENABLE_X64"] = "1"

import numpy as np


def with_numba(paths, steps, h, seed):
    """One path at a time, with the ziggurat of NumPy's quickest generator."""
    import numba

    @numba.njit(fastmath=True)
    def energies(generator, paths):
        values = np.empty(paths)
        pull, push1, push2 = 4 * h, 0.2 * h**0.5, 0.1 * h**0.5
        for path in range(paths):
            q, p = 0.8, 0.5
            for _ in range(steps):
                xi1, xi2 = generator.standard_normal(), generator.standard_normal()
                p -= np.sin(q) * (pull + push2 * xi2) + np.cos(q) * (push1 * xi1)
                q += h * p
            values[path] = p * p / 2 - 4 * np.cos(q)
        return values

    generator = np.random.Generator(np.random.SFC64(seed))
    energies(generator, 1)
    return [lambda: energies(generator, paths)]


def compiled_by_jax(energies, seed):
    """A run for each of JAX's two kinds of generator, since either may be the quicker."""
    import jax

    def run_with(generator):
        key = jax.random.key(seed, impl=generator)
        program = jax.jit(energies).lower(key).compile()
        return lambda: np.asarray(program(key))

    return [run_with("threefry2x32"), run_with("rbg")]


def with_jax(paths, steps, h, seed):
    """A scan over the steps, each of which moves all the paths."""
    import jax
    import jax.numpy as jnp

    def step(state, key):
        q, p = state
        dW = h**0.5 * jax.random.normal(key, (2, paths))
        p = p - jnp.sin(q) * (4 * h + 0.1 * dW[1]) - jnp.cos(q) * (0.2 * dW[0])
        return (q + h * p, p), None

    def energies(key):
        start = jnp.full(paths, 0.8), jnp.full(paths, 0.5)
        (q, p), _ = jax.lax.scan(step, start, jax.random.split(key, steps))
        return p * p / 2 - 4 * jnp.cos(q)

    return compiled_by_jax(energies, seed)


def with_diffrax(paths, steps, h, seed):
    """SemiImplicitEuler, which is this scheme once the momentum comes first and its term has the noise.

    All the paths are one system, with a fixed step and UnsafeBrownianPath, and only the end is saved.
    DirectAdjoint without max_steps is a plain while loop.
    """
    import diffrax
    import jax.numpy as jnp

    # The noise holds only q, so Ito's and Stratonovich's solutions are the same.
    warnings.filterwarnings("ignore", message=".*not marked as converging")

    class Kick(diffrax.ControlTerm):
        """Each path has its own two noises, so the product is entry by entry."""

        def prod(self, field, dW):
            return field[0] * dW[0] + field[1] * dW[1]

    def energies(key):
        noise = diffrax.UnsafeBrownianPath((2, paths), key, diffrax.BrownianIncrement)
        force = diffrax.ODETerm(lambda t, q, _: -4 * jnp.sin(q))
        kick = Kick(lambda t, q, _: (-0.2 * jnp.cos(q), -0.1 * jnp.sin(q)), noise)
        velocity = diffrax.ODETerm(lambda t, p, _: p)
        solution = diffrax.diffeqsolve(
            (diffrax.MultiTerm(force, kick), velocity),
            diffrax.SemiImplicitEuler(),
            t0=0.0,
            t1=steps * h,
            dt0=h,
            y0=(jnp.full(paths, 0.5), jnp.full(paths, 0.8)),
            adjoint=diffrax.DirectAdjoint(),
            max_steps=None,
        )
        p, q = (values[0] for values in solution.ys)
        return p * p / 2 - 4 * jnp.cos(q)

    return compiled_by_jax(energies, seed)


def timed(run):
    began = time.perf_counter()
    values = run()
    return time.perf_counter() - began, values


LIBRARIES = {"numba": with_numba, "jax": with_jax, "diffrax": with_diffrax}

library, name = sys.argv[1], sys.argv[2]
paths, steps, h, seed = int(sys.argv[3]), int(sys.argv[4]), float(sys.argv[5]), int(sys.argv[6])
if name != "synchrotron":
    sys.exit(f"These peers have only the synchrotron, and not {name}.")
runs = LIBRARIES[library](paths, steps, h, seed)
seconds, values = min(map(timed, runs), key=lambda result: result[0])
assert values.dtype == np.float64
print(seconds, values.mean(), values.std(ddof=1) / paths**0.5)
