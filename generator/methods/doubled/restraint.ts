/** The option `restraint`: the rates γ_r at which the difference of the two copies turns. */
import { multiply, scale, sumOf } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { index } from "../../algebra/graph/indices.js";
import type { Vector } from "../../algebra/linear/vector.js";
import { ratio } from "../../algebra/numbers/rational.js";
import { Entries, onlyParameters } from "../../model/expressions/entries.js";
import { weighted } from "../../model/expressions/families.js";
import type { Bound } from "../../model/expressions/scope.js";
import { values } from "../../model/source/schema.js";
import type { Locate } from "../../support/errors.js";
import type { System } from "../../systems/system.js";

const EXPECTED = "Expected an expression in the parameters, or a map of such by coordinate.";

/** One γ_r, as a general entry for each coordinate. */
function readRate(
  { model, coordinates }: System,
  written: unknown,
  at: Locate,
  loop: Bound,
): Vector {
  const vet = onlyParameters(model.parameters, "A restraint");
  if (typeof written === "string" || typeof written === "number") {
    const rate = model.scope.read(written, at(), loop);
    vet(rate, at());
    return coordinates.map(() => rate);
  }
  if (typeof written !== "object" || written === null || Array.isArray(written))
    return at()(EXPECTED);
  const entries = new Entries(model.scope, coordinates, "a coordinate", vet, loop);
  for (const [key, value] of Object.entries(written)) {
    entries.add(
      key,
      values.safeParse(value).data ?? at(key)(EXPECTED),
      (...path) => at(key, ...path),
      at(key),
    );
  }
  return coordinates.map((q) => entries.valueOf(q));
}

/** Θ = 4 Σ γ_r w_r for each coordinate, where w_0 = h. */
export function restraintAngles(
  system: System,
  written: unknown,
  at: Locate,
  h: Expr,
  increments: Vector,
): Expr[] {
  const { model, coordinates } = system;
  if (written === undefined) return coordinates.map(() => ZERO);
  const items = 1 + [model.written.noise ?? []].flat().length;
  if (Array.isArray(written) && written.length !== items) {
    at()(
      `A list needs ${items} entries: one for the Hamiltonian, then one for each item of "noise".`,
    );
  }
  const rateOf = (item: number, loop: Bound = new Map()) =>
    Array.isArray(written)
      ? readRate(system, written[item], (...path) => at(item, ...path), loop)
      : readRate(system, written, at, new Map());

  const parts = model.noises.map(({ item, family, member }, r) => {
    if (!family)
      return rateOf(item + 1, new Map(member && [member])).map((rate) =>
        multiply(rate, increments[r]),
      );
    // Under a name of its own, since an array's general entry may have the family's index.
    const { name, from, to } = family.index;
    const k = index("member", from, to);

    return rateOf(item + 1, new Map([[name, k]])).map((rate) => weighted(k, increments[r], rate));
  });
  return rateOf(0).map((rate, k) =>
    scale(ratio(4), sumOf([multiply(rate, h), ...parts.map((part) => part[k])])),
  );
}
