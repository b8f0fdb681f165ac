/**
 * The function `$draw(at, count)`: xoshiro256++ in every lane, and the ziggurat's quick test.
 * It mirrors runtime/noise, which finishes the few draws that fail the test.
 */
import { LAYERS } from "../../../runtime/noise/ziggurat.js";
import { get, op, whole, type Vectors, type WasmFunction } from "./function.js";

export interface RandomStorage {
  readonly streams: number;
  readonly words: number;
  readonly layers: number;
}

const LOW_HALVES = "0 1 2 3 4 5 6 7 16 17 18 19 20 21 22 23";
const HIGH_HALVES = "8 9 10 11 12 13 14 15 24 25 26 27 28 29 30 31";

function nextWords(f: WasmFunction, streams: number): Vectors {
  const address = (word: number) => streams + 16 * f.width * word;
  const shift = (name: string, x: Vectors, bits: number) =>
    f.apply(`i64x2.${name}`, x, whole(bits));
  const xor = (a: Vectors, b: Vectors) => f.hold(f.apply("v128.xor", a, b));
  const rotate = (x: Vectors, k: number) =>
    f.apply("v128.or", shift("shl", x, k), shift("shr_u", x, 64 - k));

  const [s0, s1, s2, s3] = [0, 1, 2, 3].map((word) =>
    f.hold(f.each((k) => op(`v128.load offset=${address(word) + 16 * k}`, whole(0)))),
  );
  const words = f.hold(f.apply("i64x2.add", rotate(f.hold(f.apply("i64x2.add", s0, s3)), 23), s0));
  const [t2, t3] = [xor(s2, s0), xor(s3, s1)];
  const next = [xor(s0, t3), xor(s1, t2), xor(t2, shift("shl", s1, 17)), rotate(t3, 45)];
  next.forEach((vectors, word) => f.store(address(word), vectors));
  return words;
}

export function writeDraw(f: WasmFunction, { streams, words, layers }: RandomStorage): void {
  const { memory } = f;
  f.loop(whole(1), get("$count"), () => {
    const bits = nextWords(f, streams);
    f.store(words, bits);
    const [first, second] = [0, 2].map((half) => {
      const layer = f.apply(
        "i32.and",
        f.apply(`i32x4.extract_lane ${half}`, bits),
        whole(LAYERS - 1),
      );
      return f.hold(f.apply(`v128.load offset=${layers}`, f.apply("i32.shl", layer, whole(3))));
    });
    // The top 52 bits make a number in [2, 4).
    const mantissa = f.apply("v128.or", f.apply("i64x2.shr_u", bits, whole(12)), memory.number(2));
    const uniform = f.apply("f64x2.sub", mantissa, memory.number(3));
    const x = f.hold(
      f.apply("f64x2.mul", uniform, f.apply(`i8x16.shuffle ${LOW_HALVES}`, first, second)),
    );
    f.store(0, x, get("$at"));
    const inner = f.apply(`i8x16.shuffle ${HIGH_HALVES}`, first, second);
    const isDoubtful = f.hold(f.apply("f64x2.ge", f.apply("f64x2.abs", x), inner));
    f.when(f.any(isDoubtful), () =>
      f.emit(op("call", "$finishNormals", get("$at"), f.laneBits(isDoubtful))),
    );
    f.emit(op("local.set", "$at", op("i32.add", get("$at"), whole(16 * f.width))));
  });
}
