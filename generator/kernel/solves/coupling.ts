/** The band of Newton's matrix, from which unknowns each equation holds. */
import { evaluationCost, evaluator } from "../../algebra/graph/evaluate.js";
import type { Variable } from "../../algebra/graph/expression.js";
import { axesOf, sizeOf } from "../../algebra/graph/indices.js";
import type { Solve } from "../language/statements.js";
import type { Coupling } from "../program/program.js";
import { lengthOfAll } from "../schedule/scope.js";
import { bandOf, narrowOrder } from "./band-order.js";

const DENSE: Coupling = { sites: 1, reach: 0, isCyclic: false };
const MOST_NEIGHBOURS = 128;
const MOST_OPERATIONS = 5e7;
/** Below this, a full matrix costs no more than a band. */
const FEWEST_REORDERED = 16;
const WIDEST_REACH = 8;

/** The labels that a value depends on; undefined for too many. */
type Labels = readonly number[] | undefined;

function union(a: Labels, b: Labels): Labels {
  if (!a || !b) return undefined;
  if (a.length === 0) return b;
  const added = b.filter((label) => !a.includes(label));
  if (added.length === 0) return a;
  return a.length + added.length > MOST_NEIGHBOURS ? undefined : a.concat(added);
}

/** For each entry of the equations, its own label and those of the unknowns that it holds. */
function needsOf({ unknowns, images }: Solve, labelOf: (unknown: Variable, at: number) => number) {
  const [none, wanted] = [{ labels: [] }, new Set(unknowns)];
  const trace = evaluator<{ labels: Labels }>({
    variable: (name, at) => (wanted.has(name) ? { labels: [labelOf(name, at)] } : none),
    constant: () => none,
    whole: () => none,
    plus: (a, b) => ({ labels: union(a.labels, b.labels) }),
    times: (a, b) => ({ labels: union(a.labels, b.labels) }),
    power: () => (base) => base,
    call: () => (args) => ({ labels: args.map((arg) => arg.labels).reduce(union, []) }),
  });
  const rows = unknowns.flatMap((unknown, k) =>
    trace(images[k], axesOf(unknown.shape)).map(
      ({ labels }, at) => labels && { own: labelOf(unknown, at), labels },
    ),
  );
  return rows.every((row) => row !== undefined) ? rows : undefined;
}

/** A site is a value of the first subscript. */
function bySites(solve: Solve, sites: number): Coupling {
  const rows = needsOf(solve, ({ shape }, at) => Math.floor((at * sites) / sizeOf(shape)));
  if (!rows) return DENSE;
  let [straight, round] = [0, 0];
  for (const { own, labels } of rows) {
    for (const site of labels) {
      const distance = Math.abs(site - own);
      straight = Math.max(straight, distance);
      round = Math.max(round, Math.min(distance, sites - distance));
    }
  }
  const isCyclic = 2 * round < straight;
  return { sites, reach: isCyclic ? round : straight, isCyclic };
}

function byEntries(solve: Solve): Coupling {
  const starts = new Map(
    solve.unknowns.map((unknown, k) => [unknown, lengthOfAll(solve.unknowns.slice(0, k))]),
  );
  const needs = needsOf(solve, (unknown, at) => (starts.get(unknown) ?? 0) + at)?.map(
    ({ labels }) => labels,
  );
  if (!needs) return DENSE;
  const order = narrowOrder(needs);
  const [band, natural] = [bandOf(needs, order), bandOf(needs, [...needs.keys()])];
  return natural <= band ? { ...DENSE, band: natural } : { ...DENSE, band, order };
}

export function couplingOf(solve: Solve): Coupling {
  const { unknowns, images, form } = solve;
  if (form === "eigen" || form === "qr") return { ...DENSE, band: 0 };
  const whole = bandedCoupling(solve);
  const size = lengthOfAll(unknowns);
  const isArray = (_: unknown, k: number) => sizeOf(unknowns[k].shape) > 1;
  const arrays = unknowns.filter(isArray);
  const border = unknowns.length - arrays.length;
  if (!form || border === 0 || size - border < FEWEST_REORDERED) return whole;
  const inner = bandedCoupling({ ...solve, unknowns: arrays, images: images.filter(isArray) });
  // Each unknown of the border costs two derivatives, as one more diagonal of the band would.
  return 2 * (widthOf(size - border, inner) + border) < widthOf(size, whole)
    ? { ...inner, hasBorder: true }
    : whole;
}

/** An order of entries is a list that grows with the model, so common sites are preferred. */
function bandedCoupling(solve: Solve): Coupling {
  const { unknowns, prelude, images, form } = solve;
  const sites = unknowns[0].shape.at(0);
  const hasSites = sites !== undefined && unknowns.every(({ shape }) => shape[0] === sites);
  const mayReorder = form !== undefined && lengthOfAll(unknowns) >= FEWEST_REORDERED;
  if (!(hasSites || mayReorder) || prelude.length > 0 || evaluationCost(images) > MOST_OPERATIONS)
    return DENSE;
  const regular = hasSites ? bySites(solve, sites) : DENSE;
  return mayReorder && (regular === DENSE || regular.reach > WIDEST_REACH)
    ? byEntries(solve)
    : regular;
}

const MOST_FACTORING_OPERATIONS = 2e10;

export function widthOf(size: number, { sites, reach, isCyclic, band }: Coupling): number {
  return band ?? Math.min(size, (size / sites) * ((isCyclic ? 2 : 1) * reach + 1));
}

/** Whether Newton's matrix can be factored in reasonable time. */
export function canFactor(size: number, coupling: Coupling): boolean {
  return size * widthOf(size, coupling) ** 2 <= MOST_FACTORING_OPERATIONS;
}
