/** From a syntax tree to the expression graph. */
import { constant, ZERO, type Expr } from "../../algebra/graph/expression.js";
import { isSubscript } from "../../algebra/graph/indices.js";
import { and, TRUE, type Predicate } from "../../algebra/graph/predicates.js";
import { fromDecimal } from "../../algebra/numbers/rational.js";
import type { Fail } from "../../support/errors.js";
import { builtInNamed, standardFunctionName } from "../built-ins/built-ins.js";
import { valuesIn, type BuiltIn, type Meaning, type Reader } from "../built-ins/call-site.js";
import {
  describe,
  entriesOf,
  entrywise,
  freeIndicesOf,
  isArray,
  listed,
  shapeOfValue,
  storedArray,
  type Value,
} from "../operations/array-values.js";
import { isComplex, linear, realPart, type Numeric } from "../operations/complex.js";
import { COMPARE, CONNECT, isCondition } from "../operations/conditions.js";
import { powerOf, productOf } from "../operations/operators.js";
import { offsetOf, type Operand, type Syntax } from "../syntax/syntax.js";
import { decimalCommaMessage } from "../syntax/token-checks.js";
import type { Token } from "../syntax/tokens.js";
import type { Context, Environment } from "./context.js";
import { Expansion } from "./expansion.js";
import { entryAt } from "./subscripts.js";

const MAX_LIST_DEPTH = 3;

export class Translator implements Reader {
  constructor(
    private readonly scope: Environment,
    private readonly context: Context,
  ) {}

  private get expansion(): Expansion {
    const { scope } = this;
    return new Expansion(scope, this.context, (node, inner) =>
      new Translator(scope, inner).meaning(node),
    );
  }

  /** In an item of a list, or a term of a sum, a random number is one number. */
  private get contextOfOneEntry(): Context {
    const { drawSite } = this.context;
    return { ...this.context, drawSite: drawSite && { ...drawSite, shape: [] } };
  }

  meaning(node: Syntax): Meaning {
    const fail = this.failAt(node);
    const { arrays } = this.scope;
    switch (node.kind) {
      case "number":
        return exactDecimal(node.token, this.context.fail);
      case "name":
        return this.reference(node.token, fail);
      case "subscript":
        return this.subscripted(node.array, node.args, fail);
      case "list":
        return this.list(node.args, fail);
      case "sum":
        return this.sum(node.parts, fail);
      case "product": {
        const factors = node.parts.map((part) => ({ ...part, value: this.numeric(part.value) }));
        return productOf(factors, arrays, fail);
      }
      case "power": {
        const options = { isEntrywise: node.isEntrywise, arrays, fail };
        return powerOf(this.numeric(node.base), this.numeric(node.exponent), options);
      }
      case "call":
        return this.call(node.token, node.args, fail);
      case "comparison": {
        const sides = node.args.map((arg) => this.real(arg));
        const holds = entrywise(sides, ([a, b]) => COMPARE[node.sign](a, b), fail);
        return { kind: "condition", holds };
      }
      default: {
        const operands = node.args.map((arg) => this.condition(arg));
        return { kind: "condition", holds: entrywise(operands, CONNECT[node.kind], fail) };
      }
    }
  }

  numeric(node: Syntax): Numeric {
    const meaning = this.meaning(node);
    if (!isCondition(meaning)) return meaning;
    return this.failAt(node)("A condition is not a number. Write if(condition, 1, 0).");
  }

  real(node: Syntax): Value {
    const value = this.numeric(node);
    if (!isComplex(value) || this.scope.vanishes(value.im)) return realPart(value);
    return this.failAt(node)(
      "This must be real, and it is complex. Add its conjugate, or take re(…) or abs(…). Of the functions, only exp, sin, cos, sinh and cosh take a complex argument.",
    );
  }

  number(node: Syntax): Expr {
    const value = this.real(node);
    if (!isArray(value)) return value;
    const cause =
      node.kind === "name"
        ? needsSubscriptsMessage(node.token.text, value.shape)
        : `A number is needed here, and this is ${describe(value)}. Take an entry, sum(…), dot(…) or norm(…).`;
    return this.failAt(node)(cause);
  }

  condition(node: Syntax): Value {
    const meaning = this.meaning(node);
    if (isCondition(meaning)) return meaning.holds;
    return this.failAt(node)("A condition is needed here, such as x > 0.");
  }

  local(name: string): Meaning | undefined {
    return this.context.bound.get(name);
  }

  binding(name: string, meaning: Meaning): Translator {
    const bound = new Map(this.context.bound).set(name, meaning);
    return new Translator(this.scope, { ...this.contextOfOneEntry, bound });
  }

  guardedBy(condition: Predicate): Translator {
    const guard = and(this.context.guard ?? TRUE, condition);
    return new Translator(this.scope, { ...this.context, guard });
  }

  unusedIndexName(name: string): string {
    const { bound, guard = TRUE } = this.context;
    const values = [guard, ...[...bound.values()].flatMap(valuesIn)];
    const inUse = new Set(values.flatMap(freeIndicesOf).map((loop) => loop.name));
    let unused = name;
    while (inUse.has(unused)) unused += "′";
    return unused;
  }

  private failAt(node: Syntax): Fail {
    return (cause) => this.context.fail(cause, offsetOf(node));
  }

  private reference({ text: name, offset }: Token, fail: Fail): Meaning {
    const { text, bound } = this.context;
    const definition = bound.has(name) ? undefined : this.scope.definitionNamed(name);
    if (definition?.kind === "subscripted") return this.expansion.wholeArray(definition, fail);
    const meaning =
      bound.get(name) ??
      this.scope.meaningOf(name) ??
      fail(this.scope.unknownNameMessage({ name, text, offset }, bound));
    const isArrayVariable = meaning.kind === "variable" && meaning.shape.length > 0;
    return isArrayVariable ? storedArray(meaning, meaning.shape) : meaning;
  }

  private subscripted(array: Syntax, args: readonly Syntax[], fail: Fail): Meaning {
    const name = array.kind === "name" ? array.token.text : "…";
    const subscripts = args.map((arg) => this.number(arg));
    const definition = this.local(name) ? undefined : this.scope.definitionNamed(name);
    const count = definition?.kind === "subscripted" ? definition.names.length : Infinity;
    if (!definition || subscripts.length < count) {
      return this.entryOf(name, this.numeric(array), subscripts, fail);
    }
    requireSubscripts(name, subscripts, fail);
    const own = this.expansion.withinStatedRanges(definition, subscripts.slice(0, count), fail);
    const value = this.expansion.expand(definition, own, fail);
    if (subscripts.length === count) return value;
    if (isCondition(value)) return fail(`"${name}" has ${count} subscripts.`);
    return this.entryOf(name, value, subscripts.slice(count), fail);
  }

  private entryOf(name: string, value: Numeric, subscripts: readonly Expr[], fail: Fail): Numeric {
    const { guard, uses } = this.context;
    return linear([value], ([array]) => {
      if (!isArray(array)) return fail(`"${name}" is not an array.`);
      if (subscripts.length > array.shape.length) fail(needsSubscriptsMessage(name, array.shape));
      requireSubscripts(name, subscripts, fail);
      uses?.push(...subscripts.map((subscript, k) => ({ subscript, length: array.shape[k] })));
      const boundary = uses ? "periodic" : this.scope.boundary;
      return entryAt(name, array, subscripts, { boundary, guard, fail });
    });
  }

  private list(items: readonly Syntax[], fail: Fail): Numeric {
    const reader = new Translator(this.scope, this.contextOfOneEntry);
    const values = items.map((item) => reader.numeric(item));
    return linear(values, (rows) => {
      const shape = shapeOfValue(rows[0]);
      const misfit = rows.findIndex((row) => shapeOfValue(row).join() !== shape.join());
      if (misfit >= 0) {
        const cause = `This is ${describe(rows[misfit])}, and the first item is ${describe(rows[0])}.`;
        this.failAt(items[misfit])(`${cause} The items of a list need one shape.`);
      }
      if (shape.length >= MAX_LIST_DEPTH)
        fail(`An array has at most ${MAX_LIST_DEPTH} subscripts.`);
      const entries = rows.flatMap((row) => (isArray(row) ? entriesOf(row) : row));
      return listed([rows.length, ...shape], entries);
    });
  }

  private sum(parts: readonly Operand[], fail: Fail): Numeric {
    const values = parts.map(({ value }) => this.numeric(value));
    return linear(values, (terms) => {
      const signed = terms.map((value, k) => ({ inverted: parts[k].inverted, value }));
      return this.scope.arrays.sum(signed, fail);
    });
  }

  private call({ text, offset }: Token, args: readonly Syntax[], fail: Fail): Meaning {
    const definition = this.scope.definitionNamed(text);
    if (definition?.kind === "function") {
      const usage = `${text}(${definition.names.join(", ")})`;
      checkArgumentCount(text, { arities: [definition.names.length], usage }, args, fail);
      return this.expansion.call(
        definition,
        args.map((arg) => this.meaning(arg)),
        fail,
      );
    }
    const name = standardFunctionName(text);
    const builtIn = builtInNamed(name);
    if (!builtIn) throw new Error(`The parser took "${text}" for a function.`);
    checkArgumentCount(name, builtIn, args, fail);
    const { arrays, history, draws, partialsInTime } = this.scope;
    const { drawSite, bound, uses } = this.context;
    const ofPath = { history, draws, drawSite, offset, bound, isTrial: uses !== undefined };
    const notePartialInTime = (values: readonly Expr[]) => partialsInTime.push({ values, fail });
    return builtIn.apply({ args, reader: this, arrays, fail, notePartialInTime, ...ofPath });
  }
}

function requireSubscripts(name: string, subscripts: readonly Expr[], fail: Fail): void {
  if (subscripts.every(isSubscript)) return;
  fail(`A subscript of "${name}" must be a whole number made of indices and sizes.`);
}

function checkArgumentCount(
  name: string,
  { arities, isVariadic, usage }: Omit<BuiltIn, "apply">,
  args: readonly Syntax[],
  fail: Fail,
): void {
  const arity = Math.max(...arities);
  if (arities.includes(args.length) || (isVariadic && args.length > arity)) return;
  const [first, second] = args;
  if (arity === 1 && !usage && first?.kind === "number" && second?.kind === "number") {
    fail(decimalCommaMessage(first.token, second.token));
  }
  const count = arity === 1 ? "1 argument" : `${arity} arguments`;
  fail(usage ? `${name} takes ${count}: ${usage}.` : `${name} takes ${count}.`);
}

function needsSubscriptsMessage(name: string, shape: readonly number[]): string {
  return `"${name}" is an array: write ${name}[${["i", "j", "k"].slice(0, shape.length).join(",")}].`;
}

/** A decimal keeps all its digits, but must lie within the range of doubles. */
function exactDecimal({ text, offset }: Token, fail: Fail): Expr {
  const hasOnlyZeroDigits = /^[0.]*(e|$)/i.test(text);
  if (hasOnlyZeroDigits) return ZERO;
  const rounded = Number(text);
  if (rounded === 0 || rounded === Infinity) {
    fail(`${text} is outside the range of doubles. Rescale the model.`, offset);
  }
  return constant(fromDecimal(text));
}
