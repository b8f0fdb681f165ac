/** How far the Jacobian M of one step is from keeping the symplectic form, or the Poisson bracket. */
import { OptionError, PathError } from "../../../runtime/errors.js";
import { integrate } from "../../../runtime/integrate.js";
import { byName, stateNames } from "../../../runtime/interface/names.js";
import type { Scheme } from "../../../runtime/interface/scheme.js";
import { matrixOf, upTo } from "../../algebra/linear/matrix.js";
import { dampingUpTo } from "../../guarantees/damping.js";
import { Sample } from "../../guarantees/sample.js";
import type { Study } from "./study.js";

type Vector = readonly number[];

/** Of each variable's size. A true defect shows at all of them, and the error of the differences does not. */
const NUDGES = [2e-3, 2e-4, 2e-5, 2e-6, 2e-2];
const ACCURATE = 1e-11;
const [MOST_DIRECTIONS, MOST_BRACKETED] = [6, 256];

/** A tangent at the start of a step, and its image at the end. */
interface Carried {
  readonly before: Vector;
  readonly after: Vector;
}

/** A space, and a bracket or form on it. */
interface Structure {
  readonly directions: readonly Vector[];
  defect(carried: readonly Carried[], start: Sample, end: Sample, decay: number): number;
}

const dot = (a: Vector | Float64Array, b: Vector) => b.reduce((sum, x, k) => sum + x * a[k], 0);
const unitVectors = (sizes: Vector) =>
  sizes.map((size, k) => sizes.map((_, j) => (j === k ? size : 0)));

/** ω(Mu, Mv) against ω(u, v), for each pair of directions. */
function symplectic(sizes: Vector): Structure {
  const half = sizes.length / 2;
  const terms = (u: Vector, v: Vector) =>
    u.map((x, k) => (k < half ? x * v[k + half] : -x * v[k - half]));
  const mixed = upTo(MOST_DIRECTIONS).map((j) =>
    sizes.map((size, k) => size * Math.sin((j + 1) * (k + 1) * (k + 2))),
  );
  return {
    directions: sizes.length <= MOST_DIRECTIONS ? unitVectors(sizes) : mixed,
    defect(carried, _start, _end, decay) {
      let [gap, scale] = [0, 0];
      for (const u of carried) {
        for (const v of carried) {
          const all = [
            ...terms(u.after, v.after),
            ...terms(u.before, v.before).map((x) => -decay * x),
          ];
          gap = Math.max(gap, Math.abs(all.reduce((a, b) => a + b)));
          scale = Math.max(scale, all.reduce((a, b) => a + Math.abs(b), 0) / 2);
        }
      }
      return gap && gap / scale;
    },
  };
}

/** M B Mᵀ against B at the end, in the coordinates of some orthogonal directions. */
function poisson(
  directions: readonly Vector[],
  bracketAt: (sample: Sample) => readonly Vector[],
): Structure {
  const product = (A: readonly Vector[], B: readonly Vector[]) =>
    matrixOf(A.length, (i, j) => dot(A[i], B[j]));
  const largest = (A: readonly Vector[]) =>
    A.flat().reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  return {
    directions,
    defect(carried, start, end, decay) {
      const M = directions.map((d) => carried.map(({ after }) => dot(after, d) / dot(d, d)));
      const [carriedOver, wanted] = [product(M, product(M, bracketAt(start))), bracketAt(end)];
      const gap = largest(carriedOver.map((row, i) => row.map((x, j) => x - decay * wanted[i][j])));
      return gap && gap / Math.max(largest(carriedOver), largest(wanted));
    },
  };
}

/** {⟨A, W⟩, ⟨B, W⟩} = ⟨W, [A, B]⟩, on a basis of the algebra. */
function liePoisson(n: number, isSkew: boolean, size: number): Structure {
  const pairs = upTo(n * n)
    .map((at) => [Math.floor(at / n), at % n])
    .filter(([i, j]) => !isSkew || i < j);
  const basis = pairs.map(([i, j]) =>
    isSkew
      ? [
          [i, j, 1],
          [j, i, -1],
        ]
      : [[i, j, 1]],
  );
  const directions = basis.map((entries) =>
    upTo(n * n).map((at) => size * (entries.find(([i, j]) => i * n + j === at)?.[2] ?? 0)),
  );
  return poisson(directions, ({ state: W }) =>
    matrixOf(basis.length, (a, b) =>
      basis[a]
        .flatMap(([i, j, x]) =>
          basis[b].map(
            ([k, l, y]) => x * y * ((j === k ? W[i * n + l] : 0) - (i === l ? W[k * n + j] : 0)),
          ),
        )
        .reduce((x, y) => x + y),
    ),
  );
}

/** Nothing for a model that has neither, or is too large for a whole Jacobian. */
function structureOf({ model, system }: Study, samples: readonly Sample[]): Structure | undefined {
  const reach = Array.from(samples[0].state, (_, k) =>
    Math.max(...samples.map(({ state }) => Math.abs(state[k]))),
  );
  const greatest = reach.reduce((a, b) => Math.max(a, b)) || 1;
  const sizes = reach.map((size) => size || greatest);
  const { structure, lax, kind, written, state } = model;
  if (system.isCanonical) return symplectic(sizes);
  if (sizes.length > MOST_BRACKETED) return undefined;
  if (lax && written.hamiltonian !== undefined)
    return liePoisson(state[0].shape[0], lax.algebra === "so", greatest);
  if (!structure || kind !== "hamiltonian") return undefined;
  return poisson(unitVectors(sizes), (sample) =>
    matrixOf(sizes.length, (i, j) => sample.valuesOf(structure[i][j])[0] / (sizes[i] * sizes[j])),
  );
}

/** The defect of one step from a point. NaN if no step succeeds around it. */
async function defectAt(
  study: Study,
  given: Scheme,
  step: number,
  structure: Structure,
  point: Sample,
): Promise<number> {
  const { model } = study;
  const { manifold } = given.model;
  const scheme = manifold
    ? { ...given, model: { ...given.model, manifold: { ...manifold, projects: true } } }
    : given;
  const names = stateNames(scheme.model);
  const run = (span: number, direction: Vector, by: number) => {
    const initial = byName(names, (k) => point.state[k] + by * direction[k]);
    const { state } = integrate(scheme, {
      ...study.options,
      initial,
      step,
      from: point.t,
      until: point.t + span,
    });
    return names.map((name) => state[name]);
  };
  const derivative = (span: number, direction: Vector, nudge: number) => {
    const [a, b, c, d] = [-2, -1, 1, 2].map((k) => run(span, direction, k * nudge));
    return a.map((_, k) => (a[k] - d[k] + 8 * (c[k] - b[k])) / (12 * nudge));
  };
  const decay = Math.exp(
    -point.valuesOf(model.friction)[0] * step - 2 * dampingUpTo(model, point, point.t + step, 2),
  );

  let least = NaN;
  for (const nudge of NUDGES) {
    try {
      const carried: Carried[] = [];
      for (const direction of structure.directions) {
        await study.pace("the Jacobian", carried.length / structure.directions.length);
        carried.push({
          before: manifold ? derivative(0, direction, nudge) : direction,
          after: derivative(step, direction, nudge),
        });
      }
      const end = point.movedTo(
        point.t + step,
        Float64Array.from(run(step, structure.directions[0], 0)),
      );
      const defect = structure.defect(carried, point, end, decay);
      if (!(least <= defect)) least = defect;
    } catch (error) {
      if (!(error instanceof PathError || error instanceof OptionError)) throw error;
    }
    if (least <= ACCURATE) break;
  }
  return least;
}

/** The largest at three points of a path. With friction or damping, the form is to shrink as the flow's does. */
export async function formDefect(
  study: Study,
  scheme: Scheme,
  step: number,
  samples: readonly Sample[],
): Promise<number | undefined> {
  const structure = structureOf(study, samples);
  if (!structure || structure.directions.length === 0) return undefined;
  const defects = [];
  for (const point of new Set(
    [0, 0.1, 0.5].map((share) => samples[Math.floor(share * samples.length)]),
  )) {
    defects.push(await defectAt(study, scheme, step, structure, point));
  }
  const measured = defects.filter((defect) => !Number.isNaN(defect));
  return measured.length > 0 ? Math.max(...measured) : undefined;
}
