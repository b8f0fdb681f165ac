/** The uses of a model's own functions, and of its definitions with subscripts. */
import { add, subtract } from "../../algebra/graph/arithmetic.js";
import { constant, ONE, type Expr } from "../../algebra/graph/expression.js";
import { axesOf, lengthOf } from "../../algebra/graph/indices.js";
import { InputError, type Fail } from "../../support/errors.js";
import { valuesIn, type Meaning } from "../built-ins/call-site.js";
import {
  arrayOf,
  entrywise,
  freeIndicesOf,
  isArray,
  shapeOfValue,
  type Value,
} from "../operations/array-values.js";
import { imaginaryPart, isComplex, realPart, type Numeric } from "../operations/complex.js";
import { isCondition } from "../operations/conditions.js";
import type { DrawSite } from "../paths/draws.js";
import type { Syntax } from "../syntax/syntax.js";
import type { Context, Environment } from "./context.js";
import type { Definition } from "./definitions.js";
import { shiftedInto } from "./ranges.js";
import { wrapSubscripts } from "./subscripts.js";

export class Expansion {
  /** `context` is the caller's. */
  constructor(
    private readonly scope: Environment,
    private readonly context: Context,
    private readonly translate: (node: Syntax, context: Context) => Meaning,
  ) {}

  /** A stated range from 1 is that of an array. Any other subscript just passes into the text. */
  withinStatedRanges(definition: Definition, subscripts: readonly Expr[], fail: Fail) {
    const { guard, uses } = this.context;
    if (definition.ranges.every((range) => range === undefined)) return subscripts;
    return subscripts.map((subscript, k) => {
      const loop = definition.indices()[k];
      if (definition.ranges[k] === undefined || loop.from !== constant(1)) return subscript;
      uses?.push({ subscript, length: lengthOf(loop) });
      const wraps = uses !== undefined || this.scope.boundary === "periodic";
      const reading = { boundary: wraps ? ("periodic" as const) : undefined, guard, fail };
      return wrapSubscripts(definition.name, [lengthOf(loop)], [subscript], reading).wrapped[0];
    });
  }

  /** All the entries of a definition with subscripts. */
  wholeArray(definition: Definition, fail: Fail): Numeric {
    const loops = definition.indices();
    const valueAt = (at: readonly Expr[]) => {
      const subscripts = loops.map((loop, k) => shiftedInto(loop, at[k]));
      const value = this.expand(definition, subscripts, fail);
      return isCondition(value) ? fail(`"${definition.name}" needs its subscripts.`) : value;
    };
    const outerShape = loops.map(lengthOf);
    const sample = valueAt(axesOf(outerShape));
    const part = (of: (z: Numeric) => Value) =>
      arrayOf([...outerShape, ...shapeOfValue(realPart(sample))], (at) => {
        const value = of(valueAt(at));
        return isArray(value) ? value.at(at.slice(loops.length)) : value;
      });
    const re = part(realPart);
    return isComplex(sample) ? { kind: "complex", re, im: part(imaginaryPart) } : re;
  }

  /** The definition's text, in which only the arguments are bound. So it captures no name of a caller. */
  expand(definition: Definition, args: readonly Meaning[], fail: Fail): Meaning {
    const bound = new Map(definition.names.map((name, k) => [name, args[k]]));
    const { text, kind } = definition;
    const drawSite = kind === "subscripted" ? this.drawSiteOf(definition, args, fail) : undefined;
    const context = { ...this.context, text, fail: definition.fail, bound, drawSite };
    const read = () => this.translate(this.scope.syntaxOf(definition), context);
    return this.scope.calls.enter(definition, read, fail);
  }

  /** Each entry of a definition has its own random numbers, which are the same at every use. */
  private drawSiteOf(definition: Definition, args: readonly Meaning[], fail: Fail): DrawSite {
    const { name, names } = definition;
    const member = () => {
      const loops = this.scope.calls.apart(() => definition.indices());
      const lengths = loops.map(lengthOf);
      const positions = loops.map(({ from }, k) => add(subtract(args[k] as Expr, from), ONE));
      const reading = { boundary: this.scope.boundary, guard: this.context.guard, fail };
      return { lengths, subscripts: wrapSubscripts(name, lengths, positions, reading).wrapped };
    };
    return { id: name, shape: [], names, member };
  }

  /** A function whose text does not suit arrays is one of numbers, and acts on each entry. */
  call(definition: Definition, args: readonly Meaning[], fail: Fail): Meaning {
    try {
      return this.expand(definition, args, fail);
    } catch (error) {
      const reals = args.flatMap((arg) => (isCondition(arg) || isComplex(arg) ? [] : [arg]));
      const mayBeEntrywise = reals.length === args.length && reals.some(isArray);
      if (!(error instanceof InputError) || !mayBeEntrywise || this.scope.calls.isExhausted)
        throw error;
      const ofNumbers = (entries: Expr[]) => {
        const [value, ...others] = valuesIn(this.expand(definition, entries, fail));
        if (isArray(value) || others.length > 0) throw error;
        return value;
      };
      try {
        const result = entrywise(reals, ofNumbers, fail);
        // The entries of a long array are worked out late, so one is asked for now.
        freeIndicesOf(result);
        return result;
      } catch {
        throw error;
      }
    }
  }
}
