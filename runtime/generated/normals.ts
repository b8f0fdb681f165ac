// Printed from generator/kernel/library/normals.ts. Edit that, and run `npm run runtime`.

import type { NormalsStorage } from "../interface/library.js";

export function prepareNormals(workspace: NormalsStorage) {
  const { doubtful, edges, heights, resolved, stream } = workspace;
  const outerEdges = edges.subarray(0, 1024);
  const innerEdges = edges.subarray(1, 1025);
  const bottoms = heights.subarray(0, 1024);
  const tops = heights.subarray(1, 1025);

  /** Fills an array with independent standard normals. */
  function draw(normals: Float64Array): void {
    for (let k = 0; k <= normals.length - 1; k++) {
      const s0Low = stream[0];
      const s0High = stream[1];
      const s1Low = stream[2];
      const s1High = stream[3];
      const s2Low = stream[4];
      const s2High = stream[5];
      const s3Low = stream[6];
      const s3High = stream[7];
      const sumLow = ((s0Low + s3Low) | 0);
      const sumHigh = ((s0High + s3High + (((s0Low & s3Low) | ((s0Low | s3Low) & ~(s0Low + s3Low))) >>> 31)) | 0);
      const rotatedLow = ((sumLow << 23) | (sumHigh >>> 9));
      const rotatedHigh = (sumHigh << 23 | sumLow >>> 9);
      const wordLow = ((rotatedLow + s0Low) | 0);
      const wordHigh = ((rotatedHigh + s0High + (((rotatedLow & s0Low) | ((rotatedLow | s0Low) & ~(rotatedLow + s0Low))) >>> 31)) | 0);
      const t2Low = (s2Low ^ s0Low);
      const t2High = (s2High ^ s0High);
      const t3Low = (s3Low ^ s1Low);
      const t3High = (s3High ^ s1High);
      stream[0] = (s0Low ^ t3Low);
      stream[1] = (s0High ^ t3High);
      stream[2] = (s1Low ^ t2Low);
      stream[3] = (s1High ^ t2High);
      stream[4] = (t2Low ^ (s1Low << 17));
      stream[5] = (t2High ^ (s1High << 17 | s1Low >>> 15));
      stream[6] = (t3Low >>> 19 | t3High << 13);
      stream[7] = ((t3Low << 13) | (t3High >>> 19));
      const x = (2 * (1 + (wordHigh >>> 0) * 2 ** -32 + (wordLow >>> 12) * 2 ** -52) - 3) * outerEdges[wordLow & 1023]!;
      const isDoubtful: boolean = innerEdges[wordLow & 1023]! <= Math.abs(x);
      normals[k] = x;
      if (isDoubtful) {
        doubtful[0] = wordLow;
        doubtful[1] = wordHigh;
        resolve();
        normals[k] = resolved[0]!;
      }
    }
  }

  /** Turns the word in `doubtful` into the normal in `resolved`, with more words if need be. */
  function resolve(): void {
    const r = edges[1]!;
    let isRejected: boolean = true;
    do {
      const pickedLow = doubtful[0];
      const pickedHigh = doubtful[1];
      const x = (2 * (1 + (pickedHigh >>> 0) * 2 ** -32 + (pickedLow >>> 12) * 2 ** -52) - 3) * outerEdges[pickedLow & 1023]!;
      const isDoubtful: boolean = innerEdges[pickedLow & 1023]! <= Math.abs(x);
      resolved[0] = x;
      isRejected = false;
      const isInTail: boolean = r <= Math.abs(x);
      if (isInTail) {
        let excess = 0;
        let isExcessRejected: boolean = true;
        do {
          const s0Low = stream[0];
          const s0High = stream[1];
          const s1Low = stream[2];
          const s1High = stream[3];
          const s2Low = stream[4];
          const s2High = stream[5];
          const s3Low = stream[6];
          const s3High = stream[7];
          const sumLow = ((s0Low + s3Low) | 0);
          const sumHigh = ((s0High + s3High + (((s0Low & s3Low) | ((s0Low | s3Low) & ~(s0Low + s3Low))) >>> 31)) | 0);
          const rotatedLow = ((sumLow << 23) | (sumHigh >>> 9));
          const rotatedHigh = (sumHigh << 23 | sumLow >>> 9);
          const wordLow = ((rotatedLow + s0Low) | 0);
          const wordHigh = ((rotatedHigh + s0High + (((rotatedLow & s0Low) | ((rotatedLow | s0Low) & ~(rotatedLow + s0Low))) >>> 31)) | 0);
          const t2Low = (s2Low ^ s0Low);
          const t2High = (s2High ^ s0High);
          const t3Low = (s3Low ^ s1Low);
          const t3High = (s3High ^ s1High);
          stream[0] = (s0Low ^ t3Low);
          stream[1] = (s0High ^ t3High);
          stream[2] = (s1Low ^ t2Low);
          stream[3] = (s1High ^ t2High);
          stream[4] = (t2Low ^ (s1Low << 17));
          stream[5] = (t2High ^ (s1High << 17 | s1Low >>> 15));
          stream[6] = (t3Low >>> 19 | t3High << 13);
          stream[7] = ((t3Low << 13) | (t3High >>> 19));
          const uniform = 1 + (wordHigh >>> 0) * 2 ** -32 + (wordLow >>> 12) * 2 ** -52 - 1 + 1.1102230246251565e-16;
          excess = -Math.log(uniform) / r;
          const s0_2Low = stream[0];
          const s0_2High = stream[1];
          const s1_2Low = stream[2];
          const s1_2High = stream[3];
          const s2_2Low = stream[4];
          const s2_2High = stream[5];
          const s3_2Low = stream[6];
          const s3_2High = stream[7];
          const sum_2Low = ((s0_2Low + s3_2Low) | 0);
          const sum_2High = ((s0_2High + s3_2High + (((s0_2Low & s3_2Low) | ((s0_2Low | s3_2Low) & ~(s0_2Low + s3_2Low))) >>> 31)) | 0);
          const rotated_2Low = ((sum_2Low << 23) | (sum_2High >>> 9));
          const rotated_2High = (sum_2High << 23 | sum_2Low >>> 9);
          const word_2Low = ((rotated_2Low + s0_2Low) | 0);
          const word_2High = ((rotated_2High + s0_2High + (((rotated_2Low & s0_2Low) | ((rotated_2Low | s0_2Low) & ~(rotated_2Low + s0_2Low))) >>> 31)) | 0);
          const t2_2Low = (s2_2Low ^ s0_2Low);
          const t2_2High = (s2_2High ^ s0_2High);
          const t3_2Low = (s3_2Low ^ s1_2Low);
          const t3_2High = (s3_2High ^ s1_2High);
          stream[0] = (s0_2Low ^ t3_2Low);
          stream[1] = (s0_2High ^ t3_2High);
          stream[2] = (s1_2Low ^ t2_2Low);
          stream[3] = (s1_2High ^ t2_2High);
          stream[4] = (t2_2Low ^ (s1_2Low << 17));
          stream[5] = (t2_2High ^ (s1_2High << 17 | s1_2Low >>> 15));
          stream[6] = (t3_2Low >>> 19 | t3_2High << 13);
          stream[7] = ((t3_2Low << 13) | (t3_2High >>> 19));
          const uniform_2 = 1 + (word_2High >>> 0) * 2 ** -32 + (word_2Low >>> 12) * 2 ** -52 - 1 + 1.1102230246251565e-16;
          isExcessRejected = -2 * Math.log(uniform_2) <= excess * excess;
        } while (isExcessRejected);
        const size = r + excess;
        resolved[0] = x < 0 ? -size : size;
      }
      if (isDoubtful && !isInTail) {
        const bottom = bottoms[pickedLow & 1023]!;
        const s0Low = stream[0];
        const s0High = stream[1];
        const s1Low = stream[2];
        const s1High = stream[3];
        const s2Low = stream[4];
        const s2High = stream[5];
        const s3Low = stream[6];
        const s3High = stream[7];
        const sumLow = ((s0Low + s3Low) | 0);
        const sumHigh = ((s0High + s3High + (((s0Low & s3Low) | ((s0Low | s3Low) & ~(s0Low + s3Low))) >>> 31)) | 0);
        const rotatedLow = ((sumLow << 23) | (sumHigh >>> 9));
        const rotatedHigh = (sumHigh << 23 | sumLow >>> 9);
        const wordLow = ((rotatedLow + s0Low) | 0);
        const wordHigh = ((rotatedHigh + s0High + (((rotatedLow & s0Low) | ((rotatedLow | s0Low) & ~(rotatedLow + s0Low))) >>> 31)) | 0);
        const t2Low = (s2Low ^ s0Low);
        const t2High = (s2High ^ s0High);
        const t3Low = (s3Low ^ s1Low);
        const t3High = (s3High ^ s1High);
        stream[0] = (s0Low ^ t3Low);
        stream[1] = (s0High ^ t3High);
        stream[2] = (s1Low ^ t2Low);
        stream[3] = (s1High ^ t2High);
        stream[4] = (t2Low ^ (s1Low << 17));
        stream[5] = (t2High ^ (s1High << 17 | s1Low >>> 15));
        stream[6] = (t3Low >>> 19 | t3High << 13);
        stream[7] = ((t3Low << 13) | (t3High >>> 19));
        const uniform = 1 + (wordHigh >>> 0) * 2 ** -32 + (wordLow >>> 12) * 2 ** -52 - 1 + 1.1102230246251565e-16;
        const height = bottom + uniform * (tops[pickedLow & 1023]! - bottom);
        isRejected = Math.exp(-0.5 * x * x) <= height;
      }
      if (isRejected) {
        const s0Low = stream[0];
        const s0High = stream[1];
        const s1Low = stream[2];
        const s1High = stream[3];
        const s2Low = stream[4];
        const s2High = stream[5];
        const s3Low = stream[6];
        const s3High = stream[7];
        const sumLow = ((s0Low + s3Low) | 0);
        const sumHigh = ((s0High + s3High + (((s0Low & s3Low) | ((s0Low | s3Low) & ~(s0Low + s3Low))) >>> 31)) | 0);
        const rotatedLow = ((sumLow << 23) | (sumHigh >>> 9));
        const rotatedHigh = (sumHigh << 23 | sumLow >>> 9);
        const wordLow = ((rotatedLow + s0Low) | 0);
        const wordHigh = ((rotatedHigh + s0High + (((rotatedLow & s0Low) | ((rotatedLow | s0Low) & ~(rotatedLow + s0Low))) >>> 31)) | 0);
        const t2Low = (s2Low ^ s0Low);
        const t2High = (s2High ^ s0High);
        const t3Low = (s3Low ^ s1Low);
        const t3High = (s3High ^ s1High);
        stream[0] = (s0Low ^ t3Low);
        stream[1] = (s0High ^ t3High);
        stream[2] = (s1Low ^ t2Low);
        stream[3] = (s1High ^ t2High);
        stream[4] = (t2Low ^ (s1Low << 17));
        stream[5] = (t2High ^ (s1High << 17 | s1Low >>> 15));
        stream[6] = (t3Low >>> 19 | t3High << 13);
        stream[7] = ((t3Low << 13) | (t3High >>> 19));
        doubtful[0] = wordLow;
        doubtful[1] = wordHigh;
      }
    } while (isRejected);
  }

  return { draw, resolve };
}
