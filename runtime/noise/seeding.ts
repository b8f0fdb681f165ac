/**
 * Each path's generator starts at its own place in the cycle. That place is a hash of the seed and
 * the path's number, by eight rounds of ChaCha (Bernstein, "ChaCha, a variant of Salsa20").
 */

/** The generator's state is four words of 64 bits, each held as two halves. */
export const STREAM_HALVES = 8;

const CHACHA_CONSTANTS = Int32Array.of(0x61707865, 0x3320646e, 0x79622d32, 0x6b206574);
const ROUNDS = 8;

/** ChaCha's matrix of 4 × 4 numbers, row by row. */
const matrix = new Int32Array(16);

const rotateLeft = (x: number, bits: number) => (x << bits) | (x >>> (32 - bits));

function quarterRound(x: Int32Array, a: number, b: number, c: number, d: number): void {
  x[a] += x[b];
  x[d] = rotateLeft(x[d] ^ x[a], 16);
  x[c] += x[d];
  x[b] = rotateLeft(x[b] ^ x[c], 12);
  x[a] += x[b];
  x[d] = rotateLeft(x[d] ^ x[a], 8);
  x[c] += x[d];
  x[b] = rotateLeft(x[b] ^ x[c], 7);
}

/** Where half k of a lane's state lies, among `lanes` streams whose words are side by side. */
export function streamOffset(k: number, lane: number, lanes: number): number {
  return 2 * ((k >> 1) * lanes + lane) + (k & 1);
}

/** Starts the stream in one lane of `streams`. */
export function seedStream(streams: Int32Array, lane: number, seed: number, path: number): void {
  matrix.fill(0);
  matrix.set(CHACHA_CONSTANTS);
  matrix[4] = seed;
  matrix[5] = seed / 2 ** 32;
  matrix[12] = path;
  matrix[13] = path / 2 ** 32;
  for (let round = 0; round < ROUNDS; round++) {
    // Even rounds mix the columns, and odd rounds the diagonals.
    const slant = round & 1;
    for (let column = 0; column < 4; column++) {
      const b = 4 + ((column + slant) & 3);
      const c = 8 + ((column + 2 * slant) & 3);
      const d = 12 + ((column + 3 * slant) & 3);
      quarterRound(matrix, column, b, c, d);
    }
  }
  const lanes = streams.length / STREAM_HALVES;
  for (let k = 0; k < STREAM_HALVES; k++) streams[streamOffset(k, lane, lanes)] = matrix[k];
}
