import { ensemble, integrate } from "darboux/runtime";
import { canonical, solver } from "./models.js";

/** Gives a function of q that returns the values of the expressions on each back end. */
export async function observer(expressions, parameters = {}) {
  const names = expressions.map((_, k) => `f${k}`);
  const observables = Object.fromEntries(names.map((name, k) => [name, expressions[k]]));
  const compiled = await solver(canonical("p^2/2", { observables, parameters }), "verlet");
  return async (q) => {
    const options = { step: 1, until: 1, initial: { q, p: 0 } };
    const scalar = integrate(compiled, options);
    const vector = await ensemble(compiled, { ...options, backend: "simd", paths: 2, threads: 1 });
    return [scalar.observables, vector.mean].map((values) => names.map((name) => values[name]));
  };
}
