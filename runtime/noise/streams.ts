/**
 * One stream of random bits for each path: xoshiro256++ (Blackman and Vigna, "Scrambled linear
 * pseudorandom number generators"), in halves of 32 bits so that nothing is allocated.
 */

const rotate = (x: number, k: number) => (x << k) | (x >>> (32 - k));
const carry = (a: number, sum: number) => (sum >>> 0 < a >>> 0 ? 1 : 0);

/** The state is laid out as the SIMD kernel reads it: word w of lane l is at w · lanes + l. */
export class Streams {
  /** The halves of the last word drawn, low then high. */
  readonly word = new Int32Array(2);
  private readonly block = new Int32Array(16);

  constructor(
    private readonly lanes = 1,
    readonly state: Int32Array = new Int32Array(8 * lanes),
  ) {}

  /**
   * Starts a lane at the path's own place in the generator's cycle, which is a hash of seed and
   * path by eight rounds of ChaCha (Bernstein, "ChaCha, a variant of Salsa20").
   */
  seed(lane: number, seed: number, path: number): void {
    const x = this.block.fill(0);
    x.set(CHACHA_CONSTANTS);
    x[4] = seed;
    x[5] = seed / 2 ** 32;
    x[12] = path;
    x[13] = path / 2 ** 32;
    for (let round = 0; round < 8; round++) {
      const slant = round & 1;
      for (let a = 0; a < 4; a++) {
        quarterRound(
          x,
          a,
          4 + ((a + slant) & 3),
          8 + ((a + 2 * slant) & 3),
          12 + ((a + 3 * slant) & 3),
        );
      }
    }
    for (let k = 0; k < 8; k++) this.state[2 * ((k >> 1) * this.lanes + lane) + (k & 1)] = x[k];
  }

  /** Draws the next 64 bits of a lane into `word`. */
  next(lane: number): void {
    const { state: s, word } = this;
    const a = 2 * lane;
    const b = a + 2 * this.lanes;
    const c = b + 2 * this.lanes;
    const d = c + 2 * this.lanes;

    // rotl(s0 + s3, 23) + s0
    const sumLow = (s[a] + s[d]) | 0;
    const sumHigh = (s[a + 1] + s[d + 1] + carry(s[a], sumLow)) | 0;
    word[0] = ((sumLow << 23) | (sumHigh >>> 9)) + s[a];
    word[1] = ((sumHigh << 23) | (sumLow >>> 9)) + s[a + 1] + carry(s[a], word[0]);

    const shiftedLow = s[b] << 17;
    const shiftedHigh = (s[b + 1] << 17) | (s[b] >>> 15);
    for (let half = 0; half < 2; half++) {
      s[c + half] ^= s[a + half];
      s[d + half] ^= s[b + half];
      s[b + half] ^= s[c + half];
      s[a + half] ^= s[d + half];
    }
    s[c] ^= shiftedLow;
    s[c + 1] ^= shiftedHigh;
    // rotl(s3, 45)
    const low = s[d];
    s[d] = (s[d + 1] << 13) | (low >>> 19);
    s[d + 1] = (low << 13) | (s[d + 1] >>> 19);
  }
}

const CHACHA_CONSTANTS = Int32Array.of(0x61707865, 0x3320646e, 0x79622d32, 0x6b206574);

function quarterRound(x: Int32Array, a: number, b: number, c: number, d: number): void {
  x[a] += x[b];
  x[d] = rotate(x[d] ^ x[a], 16);
  x[c] += x[d];
  x[b] = rotate(x[b] ^ x[c], 12);
  x[a] += x[b];
  x[d] = rotate(x[d] ^ x[a], 8);
  x[c] += x[d];
  x[b] = rotate(x[b] ^ x[c], 7);
}
