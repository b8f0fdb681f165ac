import { workspaceFor } from "../../runtime/engines/workspace.js";
import { Streams } from "../../runtime/noise/streams.js";
import { Ziggurat } from "../../runtime/noise/ziggurat.js";

export const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;

/** The least-squares slope of log(error) against log(step). */
export function slope(steps, errors) {
  const [x, y] = [steps, errors].map((values) => values.map((v) => Math.log(Math.abs(v))));
  const [dx, dy] = [x, y].map((values) => values.map((v) => v - mean(values)));
  return mean(dx.map((v, k) => v * dy[k])) / mean(dx.map((v) => v * v));
}

export function normals(count, seed) {
  const streams = new Streams();
  streams.seed(0, seed, 1);
  const values = new Float64Array(count);
  new Ziggurat(streams).fill(values);
  return values;
}

export function brownianPath(noises, until, pieces, seed) {
  const xi = normals(noises * pieces, seed);
  const dt = until / pieces;
  const t = new Float64Array(pieces + 1).map((_, k) => k * dt);
  const w = Array.from({ length: noises }, (_, r) => {
    const values = new Float64Array(pieces + 1);
    for (let k = 0; k < pieces; k++) values[k + 1] = values[k] + Math.sqrt(dt) * xi[r * pieces + k];
    return values;
  });
  return { t, w };
}

/** The flow along a piecewise-linear path is an ODE's: one classical Runge–Kutta step a piece. */
export function exactFlow(fields, { q, p }, { t, w }) {
  const columns = [t, ...w];
  for (let k = 0; k + 1 < t.length; k++) {
    const change = (part, dq, dp) => {
      const total = [0, 0];
      for (let r = 0; r < fields.length; r++) {
        const rate = fields[r](t[k] + part * (t[k + 1] - t[k]), q + part * dq, p + part * dp);
        total[0] += rate[0] * (columns[r][k + 1] - columns[r][k]);
        total[1] += rate[1] * (columns[r][k + 1] - columns[r][k]);
      }
      return total;
    };
    const a = change(0, 0, 0);
    const b = change(0.5, a[0], a[1]);
    const c = change(0.5, b[0], b[1]);
    const d = change(1, c[0], c[1]);
    q += (a[0] + 2 * b[0] + 2 * c[0] + d[0]) / 6;
    p += (a[1] + 2 * b[1] + 2 * c[1] + d[1]) / 6;
  }
  return { q, p };
}

/** A scheme's emitted routines, with normals that the test supplies. */
export function driven(scheme, h, nextNormal) {
  const parameters = Float64Array.from(scheme.model.parameters, ({ value }) => value);
  const workspace = {
    ...workspaceFor(scheme.model, parameters),
    h,
    noise: new Float64Array(scheme.integrals.reduce((sum, { count }) => sum + count, 0)),
    draw: (into) => into.forEach((_, k) => (into[k] = nextNormal())),
  };
  const stepper = scheme.prepare(workspace);
  const initial = scheme.model.prepareInitial(workspace);
  return {
    workspace,
    sample: stepper.sample,
    reset() {
      initial.initialise();
      stepper.start();
    },
    step(t) {
      workspace.clock[0] = t;
      stepper.sample();
      if (stepper.step() !== 0) throw new Error("The step failed.");
      return workspace.state;
    },
  };
}

export function largestGap(a, b) {
  return Math.max(...Object.keys(a).map((name) => Math.abs(a[name] - b[name])));
}
