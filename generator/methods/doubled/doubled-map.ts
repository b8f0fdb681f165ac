/**
 * Two copies of the state, each pushed by the field at the other: explicit for any Hamiltonian.
 * The copies are kept as offsets from the state, so that their difference does not cancel.
 */
import { add, half, multiply, negate, subtract } from "../../algebra/graph/arithmetic.js";
import { ZERO, type Expr } from "../../algebra/graph/expression.js";
import { call } from "../../algebra/graph/functions.js";
import {
  addVectors,
  multiplyVectors,
  subtractVectors,
  type Vector,
} from "../../algebra/linear/vector.js";
import type { StepDraft } from "../framework/draft.js";

/** (X, V) and (U, Y), where X and U copy q, and Y and V copy p. */
export type Copies = readonly [Vector, Vector];

export interface Splitting {
  readonly splitting: "strang" | "lie";
  readonly halves: "path" | "equal";
  /** Θ, for each coordinate. */
  readonly angles: Vector;
}

export class DoubledMap {
  constructor(
    private readonly draft: StepDraft,
    private readonly how: Splitting,
    /** May give each new offset a name. */
    private readonly hold: (offset: Vector) => Vector = (offset) => offset,
  ) {}

  get isRestrained(): boolean {
    return this.how.angles.some((angle) => angle !== ZERO);
  }

  /** (X − U, Y − V) */
  difference([first, second]: Copies): Expr[] {
    const [a, b] = this.draft.system.halves(subtractVectors(first, second));
    return [...a, ...b.map(negate)];
  }

  /** The copies about a centre, with twice this difference. */
  around(centre: Vector, halfDifference: Vector): Copies {
    const [a, b] = this.draft.system.halves(halfDifference);
    const offset = [...a, ...b.map(negate)];
    return [addVectors(centre, offset), subtractVectors(centre, offset)];
  }

  /** F3 */
  private restrain(copies: Copies): Copies {
    const [a, b] = this.draft.system.halves(this.difference(copies).map(half));
    const [cos, sin] = (["cos", "sin"] as const).map((name) =>
      this.how.angles.map((angle) => call(name, angle)),
    );
    const turned = [
      ...addVectors(multiplyVectors(a, cos), multiplyVectors(b, sin)),
      ...subtractVectors(multiplyVectors(b, cos), multiplyVectors(a, sin)),
    ];
    const [first, second] = this.around(addVectors(...copies).map(half), turned);
    return [this.hold(first), this.hold(second)];
  }

  apply(start: Copies): Copies {
    const { draft, how } = this;
    const { system, h } = draft;
    const pushed = (offset: Vector, by: Vector, field: Vector, time: Expr) =>
      this.hold(addVectors(offset, field.map(system.at(time, addVectors(system.current, by)))));
    const F1 = ([first, second]: Copies, field: Vector, time: Expr): Copies => [
      first,
      pushed(second, first, field, time),
    ];
    const F2 = ([first, second]: Copies, field: Vector, time: Expr): Copies => [
      pushed(first, second, field, time),
      second,
    ];
    const [begin, middle, end] = [system.time, add(system.time, half(h)), add(system.time, h)];
    const whole = draft.field;

    if (how.splitting === "lie") {
      const moved = F2(F1(start, whole, begin), whole, end);
      return this.isRestrained ? this.restrain(moved) : moved;
    }
    const over = (increments: Vector) =>
      system.field(add(multiply(half(h), system.model.hamiltonian), system.driven(increments)));
    const [early, late] =
      how.halves === "equal"
        ? [whole.map(half), whole.map(half)]
        : [
            over(draft.firstHalves),
            over(draft.increments.map((dW, r) => subtract(dW, draft.firstHalves[r]))),
          ];
    const opened = F1(start, early, begin);
    const crossed = this.isRestrained
      ? F2(this.restrain(F2(opened, early, middle)), late, middle)
      : F2(opened, whole, middle);
    return F1(crossed, late, end);
  }
}
