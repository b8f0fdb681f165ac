/** Values as JavaScript expressions. Brackets keep the program's order of operations exactly. */
import { isOneOf, LIBRARY_FUNCTIONS } from "../../algebra/graph/function-names.js";
import type { Operator, Value } from "../../kernel/program/values.js";
import { Spelling } from "./spelling.js";
import { halvesOf, mantissaOf } from "./words.js";

/** JavaScript's levels of precedence, from the loosest. */
const CHOICE = 0;
const OR = 1;
const AND = 2;
const COMPARISON = 3;
const SUM = 4;
const PRODUCT = 5;
const PREFIX = 6;
const ATOM = 7;

interface Printed {
  readonly text: string;
  readonly precedence: number;
}

const atom = (text: string): Printed => ({ text, precedence: ATOM });

function literal(value: number): Printed {
  if (value === Math.PI) return atom("Math.PI");
  const epsilons = value / Number.EPSILON;
  if (epsilons === 1) return atom("Number.EPSILON");
  if ([8, 64].includes(epsilons))
    return { text: `${epsilons} * Number.EPSILON`, precedence: PRODUCT };
  return { text: String(value), precedence: value < 0 ? PREFIX : ATOM };
}

export class ValuePrinter {
  constructor(private readonly spelling: Spelling) {}

  /** The text of a value, in brackets if it binds more loosely than this. */
  text(value: Value, least = CHOICE): string {
    const { text, precedence } = this.print(value);
    return precedence >= least ? text : `(${text})`;
  }

  private print(value: Value): Printed {
    const { spelling } = this;
    switch (value.kind) {
      case "number":
        return literal(value.value);
      case "truth":
        return atom(String(value.value));
      case "local":
        return atom(spelling.name(value.local));
      case "real":
        return this.print(value.whole);
      case "last":
        return { text: `${spelling.name(value.buffer)}.length - 1`, precedence: SUM };
      case "load":
        return atom(`${spelling.name(value.buffer)}[${this.text(value.at)}]${spelling.assertion}`);
      case "lookup": {
        const { low } = halvesOf(value.at, spelling);
        return atom(
          `${spelling.name(value.buffer)}[${low} & ${value.buffer.length - 1}]${spelling.assertion}`,
        );
      }
      case "apply":
        return this.operation(value.operator, value.args);
      case "word":
        throw new Error("A word is printed in halves.");
    }
  }

  private infix(a: Value, sign: string, b: Value, precedence: number): Printed {
    return {
      text: `${this.text(a, precedence)} ${sign} ${this.text(b, precedence + 1)}`,
      precedence,
    };
  }

  /** TypeScript narrows x after `x === 1`, and then refuses `x === 2`. `Number(x)` is not narrowed. */
  private equality(a: Value, b: Value): Printed {
    if (a.kind === "number" && b.kind !== "number") return this.equality(b, a);
    if (b.kind !== "number") return this.infix(a, "===", b, COMPARISON);
    return { text: `Number(${this.text(a)}) === ${this.text(b)}`, precedence: COMPARISON };
  }

  private operation(operator: Operator, args: readonly Value[]): Printed {
    const [a, b, c] = args;
    const list = () => args.map((arg) => this.text(arg)).join(", ");
    if (isOneOf(LIBRARY_FUNCTIONS, operator) || operator === "sqrt") {
      return atom(`Math.${operator}(${list()})`);
    }
    switch (operator) {
      case "+":
      case "-":
        return this.infix(a, operator, b, SUM);
      case "*":
      case "/":
        return this.infix(a, operator, b, PRODUCT);
      case "mod":
        return this.infix(a, "%", b, PRODUCT);
      case "quotient":
        return atom(`Math.floor(${this.infix(a, "/", b, PRODUCT).text})`);
      case "round":
        return atom(`roundToEven(${list()})`);
      case "<":
      case "<=":
        // x > 0 reads better than 0 < x.
        if (a.kind === "number") return this.infix(b, operator.replace("<", ">"), a, COMPARISON);
        return this.infix(a, operator, b, COMPARISON);
      case "==":
        return this.equality(a, b);
      case "and":
        return this.infix(a, "&&", b, AND);
      case "or":
        return this.infix(a, "||", b, OR);
      case "neg":
        return { text: `-${this.text(a, ATOM)}`, precedence: PREFIX };
      case "not":
        return { text: `!${this.text(a, ATOM)}`, precedence: PREFIX };
      case "select": {
        const [condition, ifTrue, ifFalse] = [a, b, c].map((arg) => this.text(arg, OR));
        return { text: `${condition} ? ${ifTrue} : ${ifFalse}`, precedence: CHOICE };
      }
      case "finite":
        return atom(`Number.isFinite(${list()})`);
      case "mantissa":
        return { text: mantissaOf(halvesOf(a, this.spelling)), precedence: SUM };
      default:
        // The other words serve only the elementary functions, for which JavaScript has `Math`.
        throw new Error(`TypeScript has no ${operator} here.`);
    }
  }
}
