/** Under damping γ, an invariant that is homogeneous of degree k shrinks as exp(−k ∫γ dt). */
import { ZERO } from "../algebra/graph/expression.js";
import { quadratureRule } from "../algebra/numbers/quadrature.js";
import type { Model } from "../model/model.js";
import { homogeneousInvariants, type Homogeneous } from "../systems/homogeneity.js";
import { System } from "../systems/system.js";
import type { PathGuarantee } from "./guarantee.js";
import { conserved, type Monitor, type Reading } from "./monitor.js";
import { Sample } from "./sample.js";

/** Beyond such an exponent the state nears underflow, and the decay is not followed further. */
const LARGEST_EXPONENT = 200;
const NODES = 10;
const PANELS_BETWEEN_SAMPLES = 8;

let gaussRule: { node: number; weight: number }[] | undefined;

function gaussRuleInDoubles() {
  const { nodes, weights } = quadratureRule("gauss", NODES);
  return nodes.map((node, k) => ({ node: node.toNumber(), weight: weights[k].toNumber() }));
}

/** ∫γ dt from the sample's time, by Gauss's rule on each of some panels. */
export function dampingUpTo(
  { damping }: Model,
  from: Sample,
  until: number,
  panels: number,
): number {
  if (damping.kind === "constant") return from.valuesOf(damping)[0] * (until - from.t);
  gaussRule ??= gaussRuleInDoubles();
  const width = (until - from.t) / panels;
  let sum = 0;
  for (let panel = 0; panel < panels; panel++) {
    for (const { node, weight } of gaussRule) {
      sum += weight * from.movedTo(from.t + (panel + node) * width).valuesOf(damping)[0];
    }
  }
  return sum * width;
}

/** Monitors F · exp(k ∫γ dt), which is constant. */
function undamped(system: System, F: Homogeneous): Monitor {
  function along(samples: readonly Sample[]): Reading[] {
    const [degree] = samples[0].valuesOf(F.degree);
    const readings: Reading[] = [];
    let integral = 0;
    for (const [k, { values, scales }] of conserved(system, F).along(samples).entries()) {
      if (k > 0) {
        integral += dampingUpTo(system.model, samples[k - 1], samples[k].t, PANELS_BETWEEN_SAMPLES);
      }
      const exponents = [integral, degree * integral];
      if (!exponents.every((exponent) => Math.abs(exponent) < LARGEST_EXPONENT)) break;
      const growth = Math.exp(degree * integral);
      readings.push({ values: [values[0] * growth], scales: [scales[0] * growth] });
    }
    return readings;
  }
  return { subject: F.name, along };
}

/** The exact decay of one of the model's invariants. */
export function decayOf(name: string): PathGuarantee {
  return {
    kind: "decay",
    wording: `the decay of ${name}`,
    isStructural: true,
    monitors: ({ system }) =>
      homogeneousInvariants(new System({ ...system.model, damping: ZERO }))
        .filter((invariant) => invariant.name === name)
        .map((invariant) => undamped(system, invariant)),
  };
}
