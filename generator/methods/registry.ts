/** Every method. This list also feeds `darboux methods`, error messages and the docs' table. */
import { heun } from "./baselines/heun.js";
import { midpoint } from "./baselines/midpoint.js";
import { eulerMaruyama, milstein } from "./baselines/taylor.js";
import { verlet } from "./baselines/verlet.js";
import { generatingFunction, symplecticEuler } from "./generating-function/methods.js";
import { baoab } from "./langevin/baoab.js";
import { conformalLangevin } from "./langevin/conformal.js";
import type { Method } from "./method.js";

export const METHODS: readonly Method[] = [
  generatingFunction,
  symplecticEuler,
  verlet,
  midpoint,
  baoab,
  conformalLangevin,
  eulerMaruyama,
  heun,
  milstein,
];
