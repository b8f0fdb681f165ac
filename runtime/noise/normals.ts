import { prepareNormals } from "../generated/normals.js";
import { seedStream, STREAM_HALVES } from "./seeding.js";
import { zigguratTables } from "./ziggurat.js";

/** The standard normals of one path at a time, in JavaScript. */
export class Normals {
  readonly stream = new Int32Array(STREAM_HALVES);
  private readonly doubtful = new Int32Array(2);
  private readonly resolved = new Float64Array(1);
  private readonly routines = prepareNormals({
    ...zigguratTables(),
    stream: this.stream,
    doubtful: this.doubtful,
    resolved: this.resolved,
  });

  /** Fills an array with the path's next normals. */
  readonly draw: (normals: Float64Array) => void = this.routines.draw;

  seed(seed: number, path: number): void {
    seedStream(this.stream, 0, seed, path);
  }

  /** The normal that comes of a word which was drawn from the stream elsewhere. */
  fromWord(low: number, high: number): number {
    this.doubtful[0] = low;
    this.doubtful[1] = high;
    this.routines.resolve();
    return this.resolved[0];
  }
}
