/**
 * sin, cos, exp and log in line, within 2 ulp. An argument outside the range of the reduction
 * goes to `Math`, in its own lane only.
 */
import { get, op, whole, type Vectors, type WasmFunction } from "./function.js";
import { bitsOf } from "./memory.js";
import { COSINE, EXPONENTIAL, HALF_PI, LN2, LOGARITHM, SINE } from "./polynomials.js";

type Operand = Vectors | number;

/** Adding this rounds to a whole number, and leaves that number in the low bits. */
const ROUNDER = 1.5 * 2 ** 52;
/** Up to here the multiples of the first two parts of π/2 are exact. */
const LARGEST_ANGLE = 2 ** 20;
/** Just below π/4. */
const SMALL_ANGLE = 0.78;
const LARGEST_EXPONENT = 708;

function arithmetic(f: WasmFunction) {
  const operand = (x: Operand) => (typeof x === "number" ? f.memory.number(x) : x);
  const binary = (name: string) => (a: Operand, b: Operand) =>
    f.apply(`f64x2.${name}`, operand(a), operand(b));
  const [add, sub, mul, div, gt, lt, ge] = "add sub mul div gt lt ge".split(" ").map(binary);
  const polynomial = (coefficients: readonly number[], x: Vectors) =>
    coefficients
      .slice(0, -1)
      .reduceRight<Operand>(
        (sum, c, k) => (k % 3 === 1 ? f.pin(add(mul(sum, x), c)) : f.hold(add(mul(sum, x), c))),
        coefficients[coefficients.length - 1],
      );
  const isBeyond = (x: Vectors, limit: number) => gt(f.apply("f64x2.abs", x), limit);
  return { add, sub, mul, div, lt, ge, polynomial, isBeyond };
}

function withFallback(
  f: WasmFunction,
  x: Vectors,
  outside: Vectors,
  results: Record<string, Vectors>,
) {
  const locals = Object.values(results).map((result) => f.assignable(result));
  f.when(f.any(outside), () =>
    Object.keys(results).forEach((name, k) =>
      f.assign(
        locals[k],
        f.apply("v128.bitselect", f.callLibrary(name, x), locals[k].map(get), outside),
      ),
    ),
  );
  return locals.map((names) => names.map(get));
}

/** Returns [sin x, cos x]. x = nπ/2 + r, and n mod 4 exchanges and negates sin r and cos r. */
export function sineAndCosine(f: WasmFunction, x: Vectors): Vectors[] {
  const { add, sub, mul, polynomial, isBeyond } = arithmetic(f);
  // The angles of a splitting are small. Then n = 0, and both branches would change nothing.
  const isLarge = f.local("i32");
  f.emit(op("local.set", isLarge, f.any(isBeyond(x, SMALL_ANGLE))));
  const [turns, reduced] = [f.assignable(x), f.assignable(x)];
  const [rounded, r] = [turns.map(get), reduced.map(get)];
  f.when(get(isLarge), () => {
    f.assign(turns, add(mul(x, 2 / Math.PI), ROUNDER));
    const n = f.pin(sub(rounded, ROUNDER));
    // The one inexact subtraction is compensated, so that r is rounded only once.
    const first = f.hold(sub(x, mul(n, HALF_PI[0])));
    const part = f.hold(mul(n, HALF_PI[1]));
    const second = f.hold(sub(first, part));
    f.assign(reduced, add(second, sub(sub(sub(first, second), part), mul(n, HALF_PI[2]))));
  });
  const z = f.pin(mul(r, r));
  const sine = f.pin(add(r, mul(mul(r, z), polynomial(SINE, z))));
  const cosine = f.pin(sub(1, sub(mul(z, 0.5), mul(mul(z, z), polynomial(COSINE, z)))));

  const results = [f.assignable(sine), f.assignable(cosine)];
  f.when(get(isLarge), () => {
    const xor = (a: Vectors, b: Vectors) => f.apply("v128.xor", a, b);
    const isOdd = f.apply("i64x2.neg", f.apply("v128.and", rounded, f.memory.bits(1n)));
    const exchange = f.hold(f.apply("v128.and", xor(sine, cosine), isOdd));
    const signOf = (count: Vectors) =>
      f.apply("v128.and", f.apply("i64x2.shl", count, whole(62)), f.memory.number(-0));
    withFallback(f, x, isBeyond(x, LARGEST_ANGLE), {
      sin: xor(xor(sine, exchange), signOf(rounded)),
      cos: xor(xor(cosine, exchange), signOf(f.apply("i64x2.add", rounded, f.memory.bits(1n)))),
    }).forEach((value, k) => f.assign(results[k], value));
  });
  return results.map((locals) => locals.map(get));
}

/** x = n ln 2 + r */
export function exponential(f: WasmFunction, x: Vectors): Vectors {
  const { add, sub, mul, polynomial, isBeyond } = arithmetic(f);
  const rounded = f.hold(add(mul(x, Math.LOG2E), ROUNDER));
  const n = f.hold(sub(rounded, ROUNDER));
  const r = f.pin(sub(sub(x, mul(n, LN2[0])), mul(n, LN2[1])));
  const reduced = add(1, add(r, mul(mul(r, r), polynomial(EXPONENTIAL, r))));
  const power = f.apply("i64x2.add", f.apply("i64x2.shl", rounded, whole(52)), f.memory.number(1));
  return withFallback(f, x, isBeyond(x, LARGEST_EXPONENT), { exp: mul(reduced, power) })[0];
}

/** x = 2ⁿ (1 + u) with 1 + u in [√½, √2), and log(1 + u) = 2 atanh s for s = u/(2 + u). */
export function logarithm(f: WasmFunction, x: Vectors): Vectors {
  const { add, sub, mul, div, lt, ge, polynomial } = arithmetic(f);
  const { memory } = f;
  const shifted = f.hold(f.apply("i64x2.add", x, memory.bits(bitsOf(1) - bitsOf(Math.SQRT1_2))));
  const exponent = f.apply(
    "v128.or",
    f.apply("i64x2.shr_u", shifted, whole(52)),
    memory.number(2 ** 52),
  );
  const n = f.hold(sub(exponent, 2 ** 52 + 1023));
  const fraction = f.apply("v128.and", shifted, memory.bits(2n ** 52n - 1n));
  const u = f.hold(sub(f.apply("i64x2.add", fraction, memory.number(Math.SQRT1_2)), 1));
  const s = f.hold(div(u, add(u, 2)));
  const z = f.pin(mul(s, s));
  // 2s = u − u²/2 + s u²/2, which leaves the rounding of s to the smallest term.
  const square = f.hold(mul(mul(u, u), 0.5));
  const small = add(mul(s, add(square, mul(z, polynomial(LOGARITHM, z)))), mul(n, LN2[1]));
  const log = add(mul(n, LN2[0]), sub(u, sub(square, small)));
  const isNormal = f.apply("v128.and", ge(x, 2 ** -1022), lt(x, Infinity));
  return withFallback(f, x, f.apply("v128.not", isNormal), { log })[0];
}
