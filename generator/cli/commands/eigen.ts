import { eigen, type EigenOptions, type Spectrum } from "../../eigen/eigen.js";
import { DONE, FAILED, say } from "../terminal/messages.js";

export interface EigenFlags extends EigenOptions {
  json?: boolean;
}

function describe({ eigenvalues, offDiagonal, time, steps }: Spectrum): string {
  const when = time === null ? "" : `, at t = ${Number(time.toPrecision(6))}`;
  return [
    `after ${steps} steps${when}, no off-diagonal entry is above ${Number(offDiagonal.toPrecision(3))}`,
    "",
    ...eigenvalues,
  ].join("\n");
}

export function eigenCommand(file: string, { json, ...options }: EigenFlags): number {
  const spectrum = eigen(file, options);
  console.log(json ? JSON.stringify(spectrum) : describe(spectrum));
  if (spectrum.converged) return DONE;
  say(`error: It did not converge: ${spectrum.failure}.`);
  return FAILED;
}
