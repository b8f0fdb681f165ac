/** The size of the symplectic defect of the explicit methods for additive noise. */
import { checkTableau } from "darboux";
import { integrate } from "darboux/runtime";
import { expect, test } from "vitest";
import { math } from "../../../generator/algebra/numbers/mathjs.js";
import { mean, slope } from "../../helpers/measure.js";
import { solver } from "../../helpers/models.js";

test.each([
  ["pseudo-symplectic-trapezoid", {}, 2],
  ["pseudo-symplectic-trapezoid", { alpha: 0.3 }, 1],
  ["pseudo-symplectic-midpoint", {}, 1.5],
  ["pseudo-symplectic-midpoint", { alpha: 0.3 }, 1.5],
  ["pseudo-symplectic-rk", {}, 2],
])("%s %j has a defect of its derived pseudo-symplectic order %d", async (method, set, order) => {
  const model = {
    coordinates: ["x", "y"],
    momenta: ["u", "v"],
    initial: { x: 0.7, y: -0.2, u: 0.3, v: 0.6 },
    hamiltonian: "3*(sin(x*v + u) + cos(y - u*x) + v^2*y)",
    noise: ["4*x + 3*v", "4*u - 2*y"],
  };
  const scheme = await solver(model, { method, ...set });
  const defect = (step, seed) => {
    const column = (name) => {
      const end = (shift) =>
        Object.values(
          integrate(scheme, {
            step,
            until: step,
            seed,
            initial: { [name]: model.initial[name] + shift },
          }).state,
        );
      return math.divide(math.subtract(end(1e-4), end(-1e-4)), 2e-4);
    };
    const [a, b] = ["x", "v"].map(column);
    return a[0] * b[2] + a[1] * b[3] - a[2] * b[0] - a[3] * b[1];
  };
  const steps = [9, 10, 11].map((k) => 2 ** -k);
  const sizes = steps.map((step) =>
    Math.sqrt(mean(Array.from({ length: 40 }, (_, seed) => defect(step, seed) ** 2))),
  );
  expect(checkTableau(method, { set }).pseudoSymplectic).toBe(order);
  expect(Math.abs(slope(steps, sizes) - order - 1)).toBeLessThan(0.2);
});
