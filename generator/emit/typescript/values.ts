/** Values as JavaScript expressions. Brackets keep the kernel's order of operations exactly. */
import type { Buffer, Local, Value } from "../../kernel/program/program.js";

export interface Spelling {
  name(thing: Local | Buffer): string;
  /** Follows each read of an array, for users who compile with `noUncheckedIndexedAccess`. */
  readonly assertion: string;
}

const [CHOICE, OR, AND, COMPARISON, SUM, PRODUCT, PREFIX, ATOM] = [0, 1, 2, 3, 4, 5, 6, 7];

const INFIX = new Map<string, readonly [sign: string, precedence: number]>([
  ["or", ["||", OR]],
  ["and", ["&&", AND]],
  ...["<", "<=", ">"].map((sign) => [sign, [sign, COMPARISON]] as const),
  ...["+", "-"].map((sign) => [sign, [sign, SUM]] as const),
  ...["*", "/"].map((sign) => [sign, [sign, PRODUCT]] as const),
  ["mod", ["%", PRODUCT]],
]);

type Printed = readonly [text: string, precedence: number];

function literal(value: number): Printed {
  const multiple = value / Number.EPSILON;
  if (multiple === 1) return ["Number.EPSILON", ATOM];
  if ([8, 64].includes(multiple)) return [`${multiple} * Number.EPSILON`, PRODUCT];
  return [String(value), value < 0 ? PREFIX : ATOM];
}

export function printValue(root: Value, spelling: Spelling): string {
  const atLeast = (precedence: number, value: Value): string => {
    const [text, own] = print(value);
    return own >= precedence ? text : `(${text})`;
  };

  function print(value: Value): Printed {
    switch (value.kind) {
      case "number":
        return literal(value.value);
      case "local":
        return [spelling.name(value.local), ATOM];
      case "real":
        return print(value.whole);
      case "load":
        return [
          `${spelling.name(value.buffer)}[${atLeast(CHOICE, value.at)}]${spelling.assertion}`,
          ATOM,
        ];
      case "apply":
        return operation(value.operator, value.args);
    }
  }

  function operation(operator: string, args: readonly Value[]): Printed {
    const [a, b, c] = args;
    const infix = INFIX.get(operator);
    if (infix) {
      const [sign, precedence] = infix;
      return [`${atLeast(precedence, a)} ${sign} ${atLeast(precedence + 1, b)}`, precedence];
    }
    const list = args.map((arg) => atLeast(CHOICE, arg)).join(", ");
    switch (operator) {
      case "neg":
        return [`-${atLeast(ATOM, a)}`, PREFIX];
      case "not":
        return [`!${atLeast(ATOM, a)}`, PREFIX];
      case "select":
        return [`${atLeast(AND, a)} ? ${atLeast(AND, b)} : ${atLeast(AND, c)}`, CHOICE];
      case "finite":
        return [`Number.isFinite(${list})`, ATOM];
      case "pi":
        return ["Math.PI", ATOM];
      case "sech":
        return [`1 / Math.cosh(${list})`, PRODUCT];
      default:
        return [`Math.${operator}(${list})`, ATOM];
    }
  }

  return atLeast(CHOICE, root);
}
