/** The functions with kinks or jumps that a model may call. */
import { Precise } from "../../numbers/mathjs.js";
import { absolute } from "../arithmetic.js";
import { constant, ZERO } from "../expression.js";
import type { FunctionName } from "../function-names.js";
import type { CallBuilder, FunctionRule, FunctionRules } from "../function-rule.js";
import { exceeds, select } from "../predicates.js";

export function piecewiseRules(call: CallBuilder) {
  return {
    abs: {
      arity: 1,
      value: Math.abs,
      precise: (x) => x.abs(),
      derivative: (x) => call("absSlope", x),
      piecewise: "kinks",
      fold: absolute,
    },
    sign: {
      arity: 1,
      value: Math.sign,
      precise: (x) => new Precise(Precise.sign(x)),
      derivative: () => ZERO,
      symmetry: "odd",
      piecewise: "jumps",
      fold: (x) => (x.kind === "constant" ? constant(x.value.compare(0)) : undefined),
    },
    /** The sign, as the derivative of abs. stability/ties.ts decides its value at 0. */
    absSlope: {
      value: Math.sign,
      precise: (x) => new Precise(Precise.sign(x)),
      derivative: () => ZERO,
      definition: (x) => call("sign", x),
      formula: (x) => call("sign", x),
      symmetry: "odd",
      piecewise: "jumps",
      fold: (x) => (x.kind === "constant" ? call("sign", x) : undefined),
    },
    min: extremumRule("min"),
    max: extremumRule("max"),
  } satisfies Partial<FunctionRules<FunctionName>>;
}

/** The derivative is that of the argument that is returned. */
function extremumRule(name: "min" | "max"): FunctionRule {
  return {
    arity: 2,
    value: Math[name],
    precise: (a, b) => Precise[name](a, b),
    chain([a, b], position, slope) {
      const isFirst = name === "max" ? exceeds(a, b) : exceeds(b, a);
      return position === 0 ? select(isFirst, slope, ZERO) : select(isFirst, ZERO, slope);
    },
    piecewise: "kinks",
    fold(a, b) {
      if (a === b) return a;
      if (a.kind !== "constant" || b.kind !== "constant") return undefined;
      const isFirst = name === "max" ? a.value.gt(b.value) : a.value.lt(b.value);
      return isFirst ? a : b;
    },
  };
}
