/** The functions whose values differ from path to path: its past, and the random numbers of its start. */
import { add, multiply, subtract } from "../../algebra/graph/arithmetic.js";
import { arrayLayoutOf, element } from "../../algebra/graph/arrays.js";
import { indicesOf, type Expr } from "../../algebra/graph/expression.js";
import { axesOf } from "../../algebra/graph/indices.js";
import {
  arrayOf,
  entrywise,
  freeIndicesOf,
  isArray,
  mapEntries,
  type Value,
} from "../operations/array-values.js";
import { linear } from "../operations/complex.js";
import type { Draw } from "../paths/draws.js";
import { valuesIn, type BuiltIn, type CallSite } from "./call-site.js";

function pastFunction(kind: "initial" | "integral"): BuiltIn {
  return {
    arities: [1],
    usage: `${kind}(f)`,
    apply: ({ args, reader, history }) =>
      linear([reader.numeric(args[0])], ([f]) => mapEntries(f, (x) => history.valueOf(kind, x))),
  };
}

export const INITIAL = pastFunction("initial");
export const INTEGRAL = pastFunction("integral");

/** A derivative would take the past for a constant, which it is not. */
export function withoutPast(derivative: BuiltIn): BuiltIn {
  function apply(site: CallSite) {
    const result = derivative.apply(site);
    if (site.history.isEmpty) return result;
    const entries = valuesIn(site.reader.numeric(site.args[0])).flatMap((value) =>
      isArray(value) ? (value.entries ?? value.at(axesOf(value.shape))) : value,
    );
    if (!entries.some((x) => site.history.isIn(x))) return result;
    return site.fail(
      "initial(…) and integral(…) cannot be differentiated here. Differentiate inside them, or use --sensitivity.",
    );
  }
  return { ...derivative, apply };
}

/**
 * Independent standard draws. There is one for each entry of the arguments or else of the line, and
 * for each value of the indices around the call.
 */
function standardDraws(law: Draw["law"], args: readonly Value[], site: CallSite): Value {
  const { drawSite, offset, bound, draws, fail } = site;
  if (!drawSite) {
    return fail(
      `${law}(…) gives a random start. Write it under "initial", or in a definition that is no function.`,
    );
  }
  const member = drawSite.member?.() ?? { subscripts: [], lengths: [] };
  const others = [...bound].filter(([name]) => !drawSite.names?.includes(name));
  const enclosing = others.flatMap(([, meaning]) => valuesIn(meaning));
  const loops = arrayLayoutOf(indicesOf(enclosing.flatMap(freeIndicesOf)));
  // A product is written out, with a constant for its index in each factor.
  const constants = enclosing.flatMap((x) => (x.kind === "constant" ? x.id : []));

  const shape = args.find(isArray)?.shape ?? drawSite.shape;
  const key = [drawSite.id, offset, ...constants].join();
  const { variable } = draws.under(key, law, [...member.lengths, ...loops.shape, ...shape]);
  const at = (own: readonly Expr[]) =>
    element(variable, [...member.subscripts, ...loops.subscripts, ...own]);
  return shape.length === 0 ? at([]) : arrayOf(shape, at);
}

function randomFunction(
  law: Draw["law"],
  usage: string,
  scaled: (a: Expr, b: Expr, standard: Expr) => Expr,
): BuiltIn {
  function apply(site: CallSite): Value {
    const args = site.args.map((arg) => site.reader.real(arg));
    // The range of a subscript is being sought, and the value will not be used.
    const standard = site.isTrial ? args[0] : standardDraws(law, args, site);
    return entrywise([...args, standard], ([a, b, x]) => scaled(a, b, x), site.fail);
  }
  return { arities: [2], usage, apply };
}

export const NORMAL = randomFunction("normal", "normal(mean, deviation)", (mean, deviation, z) =>
  add(mean, multiply(deviation, z)),
);

export const UNIFORM = randomFunction("uniform", "uniform(low, high)", (low, high, u) =>
  add(low, multiply(subtract(high, low), u)),
);
