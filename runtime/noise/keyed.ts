import { hashedBlock } from "./seeding.js";

/** Each use has numbers of its own. A path's noise has the purpose 0. */
export const PURPOSES = { start: 1, events: 2 } as const;

/** Random numbers that depend only on their key, for uses that are too rare to need a fast stream. */
export class KeyedRandom {
  private readonly words = new Int32Array(16);
  private used = 0;
  private path = 0;
  private counter = 0;

  constructor(
    private readonly seed: number,
    private readonly purpose: number,
  ) {}

  /** Goes to this block of a path's numbers. */
  moveTo(path: number, counter = 0): void {
    this.path = path;
    this.counter = counter;
    this.used = this.words.length;
  }

  /** The first block that has not been touched. */
  get nextBlock(): number {
    return this.counter;
  }

  /** Strictly between 0 and 1. */
  uniform(): number {
    const { words } = this;
    if (this.used === words.length) {
      words.set(hashedBlock(this.seed, this.path, this.purpose, this.counter++));
      this.used = 0;
    }
    const high = words[this.used++] >>> 0;
    const low = words[this.used++] >>> 12;
    return (high * 2 ** 20 + low + 0.5) / 2 ** 52;
  }

  /** By the transform of Box and Muller. */
  normal(): number {
    const radius = Math.sqrt(-2 * Math.log(this.uniform()));
    return radius * Math.cos(2 * Math.PI * this.uniform());
  }
}
