/**
 * The stages that a tableau really has on a system. Each part of a stage is a node. Nodes with equal
 * rows are merged, terms that then cancel are dropped, and so is what does not reach the result.
 */
import { half, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { ONE, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { substitution } from "../../algebra/graph/traverse.js";
import { roundToRational } from "../../algebra/numbers/constants.js";
import { equalsZero, type Rational } from "../../algebra/numbers/rational.js";
import type { NodeKind, Part } from "../../algebra/series/trees.js";
import { readsOf } from "../../systems/model-class.js";
import {
  blockOf,
  MULTIPLIER_VARIABLES,
  timesOf,
  type Matrix,
  type Tableau,
} from "../../tableaus/tableau.js";
import type { StepDraft } from "../framework/draft.js";

export interface Stage {
  /** 0 for the drift, or r for the system's r-th noise. */
  readonly colour: number;
  readonly number: number;
  /** As a fraction of the step. */
  readonly time: Rational;
  readonly nodes: Map<Part, StageNode>;
}

/** weight · multiplier · (the node's part of the source's field, at the source) */
export interface StageTerm {
  readonly source: Stage;
  readonly weight: Rational;
  readonly multiplier: Expr;
}

export class StageNode {
  /** The first node that is equal to this one. */
  twin: StageNode = this;

  /** The result has no stage. */
  constructor(
    readonly part: Part,
    public terms: readonly StageTerm[],
    readonly stage?: Stage,
  ) {}
}

export class StageGraph {
  readonly parts: readonly Part[];
  readonly results: readonly StageNode[];
  private readonly reads: readonly Partial<Record<Part, NodeKind["dependsOn"]>>[];
  private readonly stages: readonly Stage[][];
  private readonly nodes: readonly StageNode[];
  private readonly matrices = new Map<Matrix, Rational[][]>();

  constructor(
    private readonly draft: StepDraft,
    private readonly tableau: Tableau,
  ) {
    const { system } = draft;
    this.parts = system.isCanonical ? ["q", "p"] : ["q"];
    const fields = [system.drift, ...system.noises.map((noise) => system.arbitraryField([noise]))];
    this.reads = fields.map((field) =>
      Object.fromEntries(this.parts.map((part) => [part, readsOf(system, field, part)])),
    );
    this.stages = fields.map((_, colour) =>
      timesOf(tableau, colour).values.map((time, k) => ({
        colour,
        number: k + 1,
        time: roundToRational(time),
        nodes: new Map(),
      })),
    );
    this.nodes = this.stages
      .flat()
      .flatMap((stage) => this.parts.map((part) => this.node(part, stage)));
    this.results = this.parts.map((part) => this.node(part));
    this.merge();
  }

  private node(part: Part, stage?: Stage): StageNode {
    const node = new StageNode(part, this.row(part, stage), stage);
    stage?.nodes.set(part, node);
    return node;
  }

  private row(part: Part, reader?: Stage): StageTerm[] {
    return this.stages.flatMap((sources, colour) => {
      if (!this.reads[colour][part]) return [];
      return blockOf(this.tableau[part], reader?.colour, colour).flatMap(
        ({ matrix, multiplier }) => {
          const numbers =
            this.matrices.get(matrix) ?? matrix.map((row) => row.map(roundToRational));
          this.matrices.set(matrix, numbers);
          const value = this.valueOf(multiplier, colour, reader?.colour ?? 0);
          return numbers[(reader?.number ?? 1) - 1].map((weight, j) => ({
            source: sources[j],
            weight,
            multiplier: value,
          }));
        },
      );
    });
  }

  /** A multiplier in the step's own integrals, for the noise l that a stage of noise k reads. */
  private valueOf(multiplier: Expr, l: number, k: number): Expr {
    const { draft } = this;
    if (l === 0) return draft.h;
    const dW = draft.integral([l]);
    const product = multiply(dW, k === 0 ? ZERO : draft.integral([k]));
    const J =
      l < k
        ? draft.integral([l, k])
        : k === 0 || k === l
          ? half(product)
          : subtract(product, draft.integral([k, l]));
    return substitution([
      [MULTIPLIER_VARIABLES.h, draft.h],
      [MULTIPLIER_VARIABLES.dW, dW],
      [MULTIPLIER_VARIABLES.dZ, subtract(multiply(draft.h, dW), draft.integral([0, l]))],
      [MULTIPLIER_VARIABLES.J, J],
      [MULTIPLIER_VARIABLES.delta, l === k ? ONE : ZERO],
    ])(multiplier);
  }

  /** What one part of a stage's field depends on: nodes, and perhaps the stage's time. */
  inputs(source: Stage, part: Part): { nodes: StageNode[]; isTimed: boolean } {
    const reads = this.reads[source.colour][part] ?? [];
    const nodes = [...source.nodes.values()].filter((node) => reads.includes(node.part));
    return { nodes: nodes.map(({ twin }) => twin), isTimed: reads.includes("t") };
  }

  /** A node's terms, with those from equal sources added together. */
  private collected(
    { part, terms }: StageNode,
    positions: ReadonlyMap<StageNode, number>,
  ): Map<string, StageTerm> {
    const totals = new Map<string, StageTerm>();
    for (const term of terms) {
      const { source, multiplier, weight } = term;
      const { nodes, isTimed } = this.inputs(source, part);
      const inputs = nodes.map((node) => positions.get(node));
      const key = [
        source.colour,
        multiplier.id,
        isTimed && source.time.toFraction(),
        ...inputs,
      ].join();
      const earlier = totals.get(key);
      totals.set(key, earlier ? { ...earlier, weight: earlier.weight.add(weight) } : term);
    }
    return new Map([...totals].filter(([, { weight }]) => !equalsZero(weight)));
  }

  /** Starts with all nodes of a part equal, and separates them until their rows agree. */
  private merge(): void {
    const positions = new Map(this.nodes.map((node, k) => [node, k]));
    const regroup = (signatures: readonly string[]) => {
      const firsts = new Map<string, StageNode>();
      this.nodes.forEach((node, k) => {
        node.twin = firsts.get(signatures[k]) ?? node;
        firsts.set(signatures[k], node.twin);
      });
      return firsts.size;
    };
    const signature = (node: StageNode) => {
      const terms = [...this.collected(node, positions)].map(
        ([key, { weight }]) => `${key}:${weight.toFraction()}`,
      );
      return [positions.get(node.twin), ...terms.sort()].join(" ");
    };
    let [before, groups] = [0, regroup(this.nodes.map(({ part }) => part))];
    while (groups > before) [before, groups] = [groups, regroup(this.nodes.map(signature))];
    for (const node of [...this.nodes, ...this.results])
      node.terms = [...this.collected(node, positions).values()];
  }

  needsOf({ part, terms }: StageNode): StageNode[] {
    return terms.flatMap(({ source }) => this.inputs(source, part).nodes);
  }

  /** The nodes that reach the result and differ from the old state, in the tableau's order. */
  get live(): StageNode[] {
    const reached = new Set(this.results);
    for (const node of reached) for (const needed of this.needsOf(node)) reached.add(needed);
    return this.nodes.filter((node) => reached.has(node) && node.terms.length > 0);
  }
}
