/** Models and schemes that the tests of the constrained methods share. */
import { modelFile } from "../../helpers/constrained.js";

export const pendulum = modelFile("test/cases/constrained-spherical-pendulum/model.yaml");

/** A chain of N rods, hung from the origin. */
export const rods = (N, more = {}) => ({ ...modelFile("models/rods.yaml"), sizes: { N }, ...more });

export const rk = (options) => ({ method: "constrained-rk", ...options });
export const prk = (A) => ({ method: "constrained-prk", tableau: { A } });
export const splitting = (kick, drift) => ({ method: "constrained-splitting", kick, drift });

/** Ruth's splitting, which has order 3 without constraints. */
export const RUTH = splitting(["7/24", "3/4", "-1/24"], ["2/3", "-2/3", 1]);

/** A tableau that is not symmetric. */
export const LOPSIDED = prk([
  [0, 0, 0],
  ["1/4", "1/6", "-1/12"],
  ["1/5", "1/2", "3/10"],
]);
