import { ZERO } from "../../algebra/graph/expression.js";
import { connected, submatrix, upTo, type Matrix } from "../../algebra/linear/matrix.js";
import type { ProcedureBuilder } from "../../kernel/language/builder.js";
import { closedForms, type Forms, type Operator } from "./closed-forms.js";
import { bySquaring } from "./squaring.js";

/**
 * e^N and φ(N) = (e^N − I)/N, block by block. Asking for one adds the statements that form it, and
 * applying it adds none. If N holds only parameters and h, they run once for a whole run.
 */
export class MatrixFunctions {
  private readonly blocks: { positions: number[]; closed?: Forms; general?: Required<Forms> }[];

  constructor(
    private readonly builder: ProcedureBuilder,
    private readonly N: Matrix,
  ) {
    this.blocks = connected(upTo(N.length), (i, j) => N[i][j] !== ZERO).map((positions) => ({
      positions,
      closed: closedForms(builder, submatrix(N, positions)),
    }));
  }

  exp(): Operator {
    return this.assembled("exp");
  }

  phi(): Operator {
    return this.assembled("phi");
  }

  private assembled(name: keyof Forms): Operator {
    const operators = this.blocks.map(
      (block) =>
        block.closed?.[name]?.() ??
        (block.general ??= bySquaring(this.builder, submatrix(this.N, block.positions)))[name](),
    );
    return (v) => {
      const image = [...v];
      this.blocks.forEach(({ positions }, n) => {
        operators[n](positions.map((k) => v[k])).forEach(
          (value, at) => (image[positions[at]] = value),
        );
      });
      return image;
    };
  }
}
