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

/** Mixes the entries at four offsets. */
function quarterRound(i: number, j: number, k: number, l: number): void {
  let a = matrix[i];
  let b = matrix[j];
  let c = matrix[k];
  let d = matrix[l];
  a = (a + b) | 0;
  d = rotateLeft(d ^ a, 16);
  c = (c + d) | 0;
  b = rotateLeft(b ^ c, 12);
  a = (a + b) | 0;
  d = rotateLeft(d ^ a, 8);
  c = (c + d) | 0;
  b = rotateLeft(b ^ c, 7);
  matrix[i] = a;
  matrix[j] = b;
  matrix[k] = c;
  matrix[l] = d;
}

/** Where half k of a lane's state lies, among `lanes` streams whose words are side by side. */
export function streamOffset(k: number, lane: number, lanes: number): number {
  return 2 * ((k >> 1) * lanes + lane) + (k & 1);
}

/** Sixteen random numbers of 32 bits, in storage that the next call overwrites. */
export function hashedBlock(seed: number, path: number, purpose = 0, counter = 0): Int32Array {
  for (let k = 0; k < matrix.length; k++) matrix[k] = k < 4 ? CHACHA_CONSTANTS[k] : 0;
  matrix[4] = seed;
  matrix[5] = seed / 2 ** 32;
  matrix[6] = counter;
  matrix[7] = counter / 2 ** 32;
  matrix[14] = purpose;
  matrix[12] = path;
  matrix[13] = path / 2 ** 32;
  for (let round = 0; round < ROUNDS; round += 2) {
    // The columns, and then the diagonals.
    quarterRound(0, 4, 8, 12);
    quarterRound(1, 5, 9, 13);
    quarterRound(2, 6, 10, 14);
    quarterRound(3, 7, 11, 15);
    quarterRound(0, 5, 10, 15);
    quarterRound(1, 6, 11, 12);
    quarterRound(2, 7, 8, 13);
    quarterRound(3, 4, 9, 14);
  }
  return matrix;
}

/** Starts the stream in one lane of `streams`. */
export function seedStream(streams: Int32Array, lane: number, seed: number, path: number): void {
  const block = hashedBlock(seed, path);
  const lanes = Math.floor(streams.length / STREAM_HALVES);
  for (let k = 0; k < STREAM_HALVES; k++) streams[streamOffset(k, lane, lanes)] = block[k];
}

/** Copies the stream in one lane of some streams to a lane of others. */
export function copyStream(from: Int32Array, lane: number, to: Int32Array, toLane: number): void {
  const words = STREAM_HALVES / 2;
  const stride = (from.length / words) | 0;
  const toStride = (to.length / words) | 0;
  for (let at = 2 * lane, toAt = 2 * toLane; at < from.length; at += stride, toAt += toStride) {
    to[toAt] = from[at];
    to[toAt + 1] = from[at + 1];
  }
}
