/** How far apart the sites are that the equations of a lattice couple. */
import { evaluationCost, evaluator } from "../algebra/evaluate.js";
import { axesOf, sizeOf } from "../algebra/indices.js";
import type { Solve } from "./language.js";
import type { Coupling } from "./program.js";

const DENSE: Coupling = { sites: 1, reach: 0, isCyclic: false };
const MOST_NEIGHBOURS = 64;
const MOST_OPERATIONS = 5e7;

/** The sites that a value depends on; undefined for too many. */
type Sites = readonly number[] | undefined;

function union(a: Sites, b: Sites): Sites {
  if (!a || !b) return undefined;
  if (a.length === 0) return b;
  const added = b.filter((site) => !a.includes(site));
  if (added.length === 0) return a;
  return a.length + added.length > MOST_NEIGHBOURS ? undefined : a.concat(added);
}

/** A site is a value of the first subscript. */
export function couplingOf({ unknowns, prelude, images }: Solve): Coupling {
  const sites = unknowns[0].shape.at(0);
  if (sites === undefined || unknowns.some(({ shape }) => shape[0] !== sites)) return DENSE;
  if (prelude.length > 0 || evaluationCost(images) > MOST_OPERATIONS) return DENSE;

  const none: Sites = [];
  const siteOf = (shape: readonly number[], at: number) => Math.floor((at * sites) / sizeOf(shape));
  const trace = evaluator<{ sites: Sites }>({
    variable: (name, at) => ({ sites: unknowns.includes(name) ? [siteOf(name.shape, at)] : none }),
    constant: () => ({ sites: none }),
    whole: () => ({ sites: none }),
    plus: (a, b) => ({ sites: union(a.sites, b.sites) }),
    times: (a, b) => ({ sites: union(a.sites, b.sites) }),
    power: () => (base) => base,
    call: () => (args) => ({ sites: args.map((arg) => arg.sites).reduce(union, none) }),
  });

  let [straight, round] = [0, 0];
  for (const [k, { shape }] of unknowns.entries()) {
    for (const [at, needed] of trace(images[k], axesOf(shape)).entries()) {
      if (!needed.sites) return DENSE;
      for (const site of needed.sites) {
        const distance = Math.abs(site - siteOf(shape, at));
        straight = Math.max(straight, distance);
        round = Math.max(round, Math.min(distance, sites - distance));
      }
    }
  }
  const isCyclic = 2 * round < straight;
  return { sites, reach: isCyclic ? round : straight, isCyclic };
}

const MOST_FACTORING_OPERATIONS = 2e10;

/** Whether Newton's matrix can be factored in reasonable time. */
export function canFactor(size: number, { sites, reach, isCyclic }: Coupling): boolean {
  const band = Math.min(size, (size / sites) * ((isCyclic ? 2 : 1) * reach + 1));
  return size * band ** 2 <= MOST_FACTORING_OPERATIONS;
}
