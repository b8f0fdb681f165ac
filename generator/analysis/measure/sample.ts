/** Points of a path, at which any expression of the model can be evaluated. */
import { PathError, type Failure } from "../../../runtime/errors.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import type { Observer } from "../../../runtime/run/driver.js";
import { Path } from "../../../runtime/run/path.js";
import { doubles, evaluator } from "../../algebra/graph/evaluate.js";
import type { Expr, Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import { upTo } from "../../algebra/linear/matrix.js";
import { quadratureRule } from "../../algebra/numbers/quadrature.js";
import type { Model } from "../../model/model.js";
import type { Study } from "./study.js";

function laidOut(
  variables: readonly Variable[],
  values: ArrayLike<number>,
): [Variable, (entry: number) => number][] {
  let next = 0;
  return variables.map((name) => {
    const first = (next += sizeOf(name.shape)) - sizeOf(name.shape);
    return [name, (entry) => values[first + entry]];
  });
}

export class Sample {
  private readonly evaluate;

  constructor(
    private readonly model: Model,
    private readonly parameters: Float64Array,
    readonly t: number,
    readonly state: Float64Array,
  ) {
    const known = new Map([
      ...laidOut([model.time], [t]),
      ...laidOut(model.parameters, parameters),
      ...laidOut(model.state, state),
    ]);
    this.evaluate = evaluator(doubles((name, entry) => known.get(name)?.(entry) ?? NaN));
  }

  /** The entries of an array of this shape, or one number. */
  valuesOf(x: Expr, shape: readonly number[] = []): number[] {
    return this.evaluate(x, axesOf(shape));
  }

  movedTo(t: number, state = this.state): Sample {
    return new Sample(this.model, this.parameters, t, state);
  }
}

const NODES = 10;
let rule: [node: number, weight: number][] | undefined;

function gaussRule(): [node: number, weight: number][] {
  const { nodes, weights } = quadratureRule("gauss", NODES);
  return nodes.map((c, k) => [c.toNumber(), weights[k].toNumber()]);
}

/** ∫γ dt from the sample's time, by Gauss's rule on each of some panels. */
export function dampingUpTo(
  { damping }: Model,
  from: Sample,
  until: number,
  panels: number,
): number {
  if (damping.kind === "constant") return from.valuesOf(damping)[0] * (until - from.t);
  const width = (until - from.t) / panels;
  let sum = 0;
  for (let panel = 0; panel < panels; panel++) {
    for (const [c, weight] of (rule ??= gaussRule()))
      sum += weight * from.movedTo(from.t + (panel + c) * width).valuesOf(damping)[0];
  }
  return sum * width;
}

export interface Span {
  readonly step: number;
  readonly until: number;
}

export interface Sampled {
  readonly samples: readonly Sample[];
  readonly warnings: readonly string[];
  /** The samples then end before it. */
  readonly failure?: Failure;
}

/** The start of path `number`, and at most `count` points after it. */
export async function sampledPath(
  study: Study,
  scheme: Scheme,
  span: Span,
  number: number,
  count = 40,
): Promise<Sampled> {
  const path = Path.inTypeScript(scheme, { ...study.options, ...span, path: number });
  const { grid, parameters, initial } = path.plan;
  const samples: Sample[] = [];
  try {
    const sampledSteps = upTo(count + 1).map((k) => Math.round((k * grid.steps) / count));
    const sampler: Observer = {
      nextLook: (step) => sampledSteps.find((sampled) => sampled >= step) ?? Infinity,
      look() {
        const state = path.measure().slice(0, initial.length);
        samples.push(new Sample(study.model, parameters, path.t, state));
      },
    };
    const slices = path.follow([sampler]);
    while (!slices.next().done) await study.pace("a path", path.steps / grid.steps);
    return { samples, warnings: path.summary().warnings };
  } catch (error) {
    if (!(error instanceof PathError)) throw error;
    return { samples, warnings: [], failure: error.failure };
  }
}
