/** Legendre polynomials and their quadrature rules on [0, 1], to a hundred digits. */
import { Precise } from "./mathjs.js";

export interface Rule {
  readonly nodes: readonly Precise[];
  readonly weights: readonly Precise[];
}

export type RuleName = "gauss" | "radau" | "lobatto";

/** L_0(x)…L_n(x) and their derivatives, for x in [−1, 1]. */
export function legendre(n: number, x: Precise): { values: Precise[]; slopes: Precise[] } {
  const values = [new Precise(1), x];
  const slopes = [new Precise(0), new Precise(1)];
  for (let k = 1; k < n; k++) {
    values.push(
      x
        .times(values[k])
        .times(2 * k + 1)
        .minus(values[k - 1].times(k))
        .div(k + 1),
    );
    slopes.push(slopes[k - 1].plus(values[k].times(2 * k + 1)));
  }
  return { values, slopes };
}

/** The nodes are the zeros of L_s (Gauss), L_s − L_{s−1} (Radau) or L_s − L_{s−2} (Lobatto). */
export function quadratureRule(name: RuleName, points: number): Rule {
  const lag = ["gauss", "radau", "lobatto"].indexOf(name);
  const combined = (list: Precise[]) => list[points].minus(lag === 0 ? 0 : list[points - lag]);
  // The asymptotic places of the zeros, from which Newton converges.
  const angle = (k: number) =>
    [(k + 0.75) / (points + 0.5), (k + 0.25) / points, (k + 0.25) / (points - 0.5)][lag];
  const zeros = Array.from({ length: points }, (_, k) => {
    if (lag > 0 && k === 0) return new Precise(1);
    if (lag === 2 && k === points - 1) return new Precise(-1);
    let x = new Precise(Math.cos(Math.PI * angle(k)));
    for (let update = 0; update < 10; update++) {
      const { values, slopes } = legendre(points, x);
      x = x.minus(combined(values).div(combined(slopes)));
    }
    return x;
  }).reverse();

  // The Christoffel function. For Lobatto's rule the last polynomial has another discrete norm.
  const weights = zeros.map((x) => {
    const squares = legendre(points, x)
      .values.slice(0, points)
      .map((value, k) => value.pow(2).times(lag === 2 && k === points - 1 ? k : 2 * k + 1));
    return Precise.sum(...squares).pow(-1);
  });
  return { nodes: zeros.map((x) => x.plus(1).div(2)), weights };
}
