/** The step of any tableau. */
import {
  add,
  linearCombination,
  multiply,
  scale,
  sumOf,
  type Term,
} from "../../algebra/graph/arithmetic.js";
import { entry } from "../../algebra/graph/arrays.js";
import { ONE, variable, type Expr, type Variable } from "../../algebra/graph/expression.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { stronglyConnected } from "../../kernel/solves/components.js";
import { positionsOf, readsOf } from "../../systems/model-class.js";
import type { System } from "../../systems/system.js";
import { MULTIPLIER_VARIABLES, type Tableau } from "../../tableaus/tableau.js";
import { StepDraft } from "../framework/draft.js";
import { StageGraph, type StageNode, type StageTerm } from "./stages.js";

/** A family of noises can share its stages unless the tableau tells its members apart. */
export function draftFor(system: System, tableau: Tableau): StepDraft {
  const field = system.arbitraryField();
  const parts = (["q", "p"] as const).filter((part) => readsOf(system, field, part));
  const isRead = (part: "q" | "p") =>
    parts.some((reader) => readsOf(system, field, reader)?.includes(part));
  const tellsApart = parts.filter(isRead).some((part) => {
    const { noiseB, crossB } = tableau[part];
    return (
      noiseB !== crossB ||
      variablesIn(noiseB.map(({ multiplier }) => multiplier)).has(MULTIPLIER_VARIABLES.J)
    );
  });
  return new StepDraft(tellsApart ? system.withSeparateNoises() : system);
}

export interface Staged {
  /** y⁺ − y */
  readonly increment: Vector;
  /** Whether noise multiplies a field that depends on the unknowns of its own solve. */
  readonly hasNoisyCycle: boolean;
}

/** Writes the stage equations into the draft. */
export function solveStages(draft: StepDraft, tableau: Tableau): Staged {
  const { system, h } = draft;
  const graph = new StageGraph(draft, tableau);
  const { live } = graph;
  const targets = new Map<StageNode, Map<number, Variable>>();
  for (const node of live) {
    const { colour = 0, number = 0 } = node.stage ?? {};
    const stage = colour === 0 ? `${number}` : `w${system.noises[colour - 1].first}_${number}`;
    const staged = (k: number) =>
      variable(`${system.state[k].name}_${stage}`, system.state[k].shape);
    targets.set(node, new Map(positionsOf(system, node.part).map((k) => [k, staged(k)])));
  }

  const evaluators = new Map<string, (x: Expr) => Expr>();
  const fields = new Map<string, Vector>();

  /** Entry k of multiplier · field, at the term's source. */
  function valueOf({ source, multiplier }: StageTerm, node: StageNode, k: number): Expr {
    const { nodes, isTimed } = graph.inputs(source, node.part);
    const place = [
      isTimed && source.time.toFraction(),
      ...nodes.map((input) => live.indexOf(input)),
    ].join();
    let at = evaluators.get(place);
    if (!at) {
      const moved = new Map(nodes.flatMap((input) => [...(targets.get(input) ?? [])]));
      const point = system.state.map((old, j) => entry(moved.get(j) ?? old));
      at = system.at(isTimed ? add(system.time, scale(source.time, h)) : system.time, point);
      evaluators.set(place, at);
    }
    // A family's multiplier is an array, which goes inside the sum over its members.
    const noise = source.colour > 0 ? system.noises[source.colour - 1] : undefined;
    const [inside, outside] = noise?.shape.length ? [multiplier, ONE] : [ONE, multiplier];
    const key = `${source.colour},${inside.id}`;
    const field = fields.get(key) ?? (noise ? system.noiseField([inside], [noise]) : system.drift);
    fields.set(key, field);
    return multiply(outside, at(field[k]));
  }

  /** Terms at one point are summed first, so that h f₀ + ΔW f₁ there is shared among the rows. */
  function incrementOf(node: StageNode, k: number): Expr {
    const points = new Map<string, Term[]>();
    for (const term of node.terms) {
      const { time, nodes } = term.source;
      const point = [
        time.toFraction(),
        ...[...nodes.values()].map(({ twin }) => live.indexOf(twin)),
      ].join();
      points.set(point, [...(points.get(point) ?? []), [term.weight, valueOf(term, node, k)]]);
    }
    return sumOf([...points.values()].map(linearCombination));
  }

  draft.solveAll(
    [...targets].flatMap(([node, variables]) =>
      [...variables].map(([k, target]) => ({
        target,
        base: system.current[k],
        increment: incrementOf(node, k),
        rounding: draft.roundingOf(system.state[k]),
        incrementName: `d${target.name}`,
      })),
    ),
  );
  const increment = graph.results.flatMap((node) =>
    positionsOf(system, node.part).map((k) => incrementOf(node, k)),
  );
  return { increment, hasNoisyCycle: hasNoisyCycle(graph, live) };
}

function hasNoisyCycle(graph: StageGraph, live: readonly StageNode[]): boolean {
  const needs = live.map((node) =>
    graph
      .needsOf(node)
      .map((needed) => live.indexOf(needed))
      .filter((k) => k >= 0),
  );
  return stronglyConnected(needs).some((component) => {
    const members = component.map((k) => live[k]);
    return members.some(({ part, terms }) =>
      terms.some(
        ({ source }) =>
          source.colour > 0 &&
          graph.inputs(source, part).nodes.some((node) => members.includes(node)),
      ),
    );
  });
}
