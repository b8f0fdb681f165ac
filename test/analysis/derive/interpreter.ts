/**
 * Carries out the lines of a derivation as a reader would, from their text alone. mathjs parses
 * them, so no code is shared with the printer. An array is a function of its subscripts.
 */
import { math } from "../../../generator/algebra/numbers/mathjs.js";

const overArgument = (f) => (x) => (x === 0 ? 1 : f(x) / x);

const FUNCTIONS = {
  select: (condition, a, b) => (condition ? a : b),
  mod: (a, b) => a % b,
  finite: Number.isFinite,
  inexact: (x) => x,
  sinc: overArgument(Math.sin),
  sinhc: overArgument(Math.sinh),
  expc: overArgument(Math.expm1),
  logc: overArgument(Math.log1p),
};

const OPERATORS = {
  "+": (a, b) => a + b,
  "-": (a, b) => (b === undefined ? -a : a - b),
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "==": (a, b) => a === b,
  and: (a, b) => a && b,
  or: (a, b) => a || b,
  not: (a) => !a,
};

const parsed = new Map();

function parse(text) {
  if (!parsed.has(text)) parsed.set(text, math.parse(text));
  return parsed.get(text);
}

function range(from, to) {
  return Array.from({ length: to - from + 1 }, (_, k) => from + k);
}

/** A scope with more names, which leaves the given one as it is. */
const extended = (scope, names) => Object.assign(Object.create(scope), names);

function valueOf(node, scope) {
  const of = (part) => valueOf(part, scope);
  if (node.isConstantNode) return node.value;
  if (node.isParenthesisNode) return of(node.content);
  if (node.isOperatorNode) return OPERATORS[node.op](...node.args.map(of));
  if (node.isAccessorNode) return of(node.object)(...node.index.dimensions.map(of));
  if (node.isSymbolNode) {
    if (node.name in scope) return scope[node.name];
    if (node.name === "pi") return Math.PI;
    throw new Error(`${node.name} is used before it is defined.`);
  }
  const { name } = node.fn;
  if (name !== "sum") return (FUNCTIONS[name] ?? Math[name])(...node.args.map(of));
  const [term, index, from, to] = node.args;
  const terms = range(of(from), of(to)).map((k) =>
    valueOf(term, extended(scope, { [index.name]: k })),
  );
  return terms.reduce((a, b) => a + b, 0);
}

export const evaluate = (text, scope) => valueOf(parse(text), scope);

/** The name and the subscripts of `q[i, j]`, or of `q`. */
function partsOf(target) {
  const node = parse(target);
  if (!node.isAccessorNode) return { name: node.name, subscripts: [] };
  return { name: node.object.name, subscripts: node.index.dimensions };
}

/** The indices of each entry of a target such as `q[i, j]`, in stored order. Every axis has `size` entries. */
export function entriesOf(target, size) {
  return partsOf(target).subscripts.reduce(
    (points, { name }) => points.flatMap((at) => range(1, size).map((k) => ({ ...at, [name]: k }))),
    [{}],
  );
}

/** A number, or an array with these entries in stored order. */
export function fromValues(values, rank, size) {
  if (rank === 0) return values[0];
  return (...at) => values[at.reduce((position, k) => position * size + k - 1, 0)];
}

/** The scope after `target = value`, which holds for any values of the target's indices. */
export function assign(target, value, scope) {
  const { name, subscripts } = partsOf(target);
  if (subscripts.length === 0) return extended(scope, { [name]: evaluate(value, scope) });
  const known = new Map();
  function entry(...at) {
    const indices = Object.fromEntries(subscripts.map((index, k) => [index.name, at[k]]));
    if (!known.has(`${at}`)) known.set(`${at}`, evaluate(value, extended(scope, indices)));
    return known.get(`${at}`);
  }
  return extended(scope, { [name]: entry });
}

function addInto(entries, { target, value }, [loop, ...inner], scope) {
  if (!loop) {
    const key = `${partsOf(target).subscripts.map((subscript) => valueOf(subscript, scope))}`;
    entries.set(key, (entries.get(key) ?? 0) + evaluate(value, scope));
    return;
  }
  for (const k of range(evaluate(loop.from, scope), evaluate(loop.to, scope))) {
    addInto(entries, { target, value }, inner, extended(scope, { [loop.index]: k }));
  }
}

/** The lines as a tree, in which a block has `items`. */
function nested(lines) {
  const open = [{ items: [] }];
  for (const line of lines) {
    for (const block of line.opens ?? []) {
      const section = { ...block, items: [] };
      open.at(-1).items.push(section);
      open.push(section);
    }
    open.at(-1).items.push(line);
    open.length -= line.closes ?? 0;
  }
  return open[0].items;
}

/** Newton's method from 0, with differences for the matrix. */
function rootOf(residuals, count) {
  const delta = 1e-7;
  let x = Array(count).fill(0);
  for (let iteration = 0; iteration < 8; iteration++) {
    const f = residuals(x);
    const columns = x.map((_, k) =>
      residuals(x.with(k, x[k] + delta)).map((value, j) => (value - f[j]) / delta),
    );
    const change = math.lusolve(math.transpose(columns), f);
    x = x.map((value, k) => value - change[k][0]);
  }
  return x;
}

function solve({ unknowns, items }, scope, size) {
  function withUnknowns(x) {
    const rest = [...x];
    const values = unknowns.map((unknown) => {
      const { name, subscripts } = partsOf(unknown);
      const rank = subscripts.length;
      return [name, fromValues(rest.splice(0, size ** rank), rank, size)];
    });
    return extended(scope, Object.fromEntries(values));
  }
  const equations = items.filter(({ isImplicit }) => isImplicit);
  const others = items.filter(({ isImplicit }) => !isImplicit);
  function residuals(x) {
    const inner = runItems(others, withUnknowns(x), size);
    return equations.flatMap(({ target, value }, k) =>
      entriesOf(unknowns[k], size).map((at) =>
        evaluate(`${target} - (${value})`, extended(inner, at)),
      ),
    );
  }
  const count = unknowns.flatMap((unknown) => entriesOf(unknown, size)).length;
  return withUnknowns(rootOf(residuals, count));
}

function runBlock(block, start, size) {
  if (block.kind === "solve") return solve(block, start, size);
  let scope = start;
  if (block.kind === "for") {
    const { index, from, to } = block.range;
    for (const k of range(evaluate(from, start), evaluate(to, start))) {
      scope = runItems(block.items, extended(scope, { [index]: k }), size);
    }
    return scope;
  }
  if (block.kind === "if") {
    return evaluate(block.condition, scope) ? runItems(block.items, scope, size) : scope;
  }
  do {
    scope = runItems(block.items, scope, size);
  } while (evaluate(block.condition, scope));
  return scope;
}

function runItems(items, start, size) {
  let scope = start;
  const arrays = new Map();
  for (const item of items) {
    if (item.items) {
      scope = runBlock(item, scope, size);
    } else if (item.loops) {
      const { name } = partsOf(item.target);
      const entries = arrays.get(name) ?? new Map();
      arrays.set(name, entries);
      addInto(entries, item, item.loops, scope);
      scope = extended(scope, { [name]: (...at) => entries.get(`${at}`) ?? 0 });
    } else {
      scope = assign(item.target, item.value, scope);
    }
  }
  return scope;
}

/** The scope after the lines. */
export const run = (lines, scope, size = 1) => runItems(nested(lines), scope, size);
