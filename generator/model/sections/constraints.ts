import type { Manifold } from "../../../runtime/interface/scheme.js";
import { subtract } from "../../algebra/graph/arithmetic.js";
import { constant, type Expr, type Index } from "../../algebra/graph/expression.js";
import { lengthOf, rangeOf } from "../../algebra/graph/indices.js";
import { variablesIn } from "../../algebra/graph/traverse.js";
import type { Fail } from "../../support/errors.js";
import { readRange } from "../expressions/families.js";
import type { Bound, Scope } from "../expressions/scope.js";
import type { Constraint } from "../model.js";
import type { ModelFile, Written } from "../source/schema.js";
import type { Source } from "../source/source.js";
import { itemsOf, type Declarations } from "./declarations.js";

type Key = "constraints" | "inequalities";

const LONGEST_LABEL = 60;
const MOST_WRITTEN_OUT = 256;

const RELATIONS: Record<Key, readonly string[]> = {
  constraints: ["=", "=="],
  inequalities: ["<=", "≤", ">=", "≥"],
};

/** `a = b` and `a <= b` stand for a − b, and `a >= b` for b − a. */
function readRelation(scope: Scope, text: Written, key: Key, fail: Fail, bound: Bound): Expr {
  const [, left, relation, right] = /^([^=<>≤≥]*)([=<>≤≥]+)(.*)$/s.exec(`${text}`) ?? [];
  if (relation === undefined) return scope.read(text, fail, bound);
  if (!RELATIONS[key].includes(relation) || /[=<>≤≥]/.test(right)) {
    fail(
      `Under "${key}", write an expression or ${key === "constraints" ? "a = b" : "a <= b or a >= b, with one bound an item"}.`,
      left.length,
    );
  }
  const shifted: Fail = (cause, offset = 0) => fail(cause, left.length + relation.length + offset);
  const [a, b] = [scope.read(left, fail, bound), scope.read(right, shifted, bound)];
  return /[>≥]/.test(relation) ? subtract(b, a) : subtract(a, b);
}

/** With several ranges, as in "i = 1:n, j = i:n", all but the last are written out. */
function familiesOf(
  scope: Scope,
  ranges: readonly string[],
  fail: Fail,
  bound: Bound,
): { bound: Bound; index?: Index }[] {
  if (ranges.length === 0) return [{ bound }];
  const index = readRange(scope, ranges[0], fail, bound);
  if (ranges.length === 1) return lengthOf(index) === 0 ? [] : [{ bound, index }];
  const tooMany = () =>
    fail(`All the ranges but the last may have ${MOST_WRITTEN_OUT} values together.`);
  if (lengthOf(index) > MOST_WRITTEN_OUT) tooMany();
  const families = Array.from({ length: lengthOf(index) }, (_, k) =>
    constant(rangeOf(index)[0] + k),
  ).flatMap((value) =>
    familiesOf(scope, ranges.slice(1), fail, new Map([...bound, [index.name, value]])),
  );
  return families.length <= MOST_WRITTEN_OUT ? families : tooMany();
}

export function readConstraints(
  source: Source,
  file: ModelFile,
  { scope, parameters, coordinates }: Declarations,
  key: Key,
): Constraint[] {
  return itemsOf(file[key], [key]).flatMap(([item, path]) => {
    const isMap = typeof item === "object";
    const [text, fail] = isMap
      ? [item.constraint, source.at([...path, "constraint"])]
      : [item, source.at(path)];
    const ranges = (isMap && item.for?.split(/,(?=[^,()]*=)/)) || [];
    const whole = `${text}`.replace(/\s+/g, " ").trim();
    const short = whole.length > LONGEST_LABEL ? `${whole.slice(0, LONGEST_LABEL)}…` : whole;

    return familiesOf(scope, ranges, source.at([...path, "for"]), new Map()).map(
      ({ bound, index }) => {
        const value = readRelation(
          scope,
          text,
          key,
          fail,
          new Map([...bound, ...(index ? [[index.name, index] as const] : [])]),
        );
        const used = [...variablesIn([value])].filter((name) => !parameters.includes(name));
        const stranger = used.find((name) => !coordinates.includes(name));
        if (stranger)
          fail(`A constraint may use the coordinates and parameters, but not "${stranger.name}".`);
        if (used.length === 0) fail("This constraint holds no coordinate. Remove it.");
        const label = [
          short,
          ...[...bound].map(([name, at]) => `at ${name} = ${rangeOf(at)[0]}`),
        ].join(" ");
        return { label, value, index, fail };
      },
    );
  });
}

/** As the runtime names them. */
export function describeConstraints(constraints: readonly Constraint[]): Manifold["constraints"] {
  return constraints.map(({ label, index }) => ({
    label,
    ...(index && {
      family: { index: index.name, first: rangeOf(index)[0], count: lengthOf(index) },
    }),
  }));
}
