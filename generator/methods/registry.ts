/** Every method. This list also feeds `darboux methods`, error messages and the docs' table. */
import { heun } from "./baselines/heun.js";
import { midpoint } from "./baselines/midpoint.js";
import { backwardEuler, eulerMaruyama, milstein } from "./baselines/taylor.js";
import { verlet } from "./baselines/verlet.js";
import { generatingFunction, symplecticEuler } from "./generating-function/methods.js";
import { baoab } from "./langevin/baoab.js";
import { conformalLangevin } from "./langevin/conformal.js";
import type { Method } from "./method.js";
import { continuousStage, retrievedMethods } from "./runge-kutta/continuous-stage.js";
import { equip } from "./runge-kutta/equip.js";
import { gauss, parametricGauss } from "./runge-kutta/gauss.js";
import {
  pseudoMidpoint,
  pseudoRungeKutta,
  pseudoTrapezoid,
} from "./runge-kutta/pseudo-symplectic.js";
import { rungeKutta, storedTableaus } from "./runge-kutta/tableau-methods.js";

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
  backwardEuler,
  rungeKutta,
  ...storedTableaus,
  gauss,
  parametricGauss,
  equip,
  continuousStage,
  ...retrievedMethods,
  pseudoTrapezoid,
  pseudoMidpoint,
  pseudoRungeKutta,
];
