/** Numbers and schemes as the measurements print them, for the terminal and the report alike. */
import type { TestedScheme } from "./experiment.js";

/** To three significant digits. */
export function describeRounded(x: number): string {
  const rounded = Number(x.toPrecision(3));
  const needsExponent = x !== 0 && (Math.abs(x) < 1e-3 || Math.abs(x) >= 1e6);
  return needsExponent ? rounded.toExponential() : `${rounded}`;
}

/** A time of the model, without the rounding that its last digits hold. */
export const describeTime = (t: number): string => `${Number(t.toPrecision(12))}`;

/** A running time, to two significant digits. */
export function describeSeconds(seconds: number): string {
  const inUnit = (size: number, unit: string) =>
    `${Number((seconds / size).toPrecision(2))} ${unit}`;
  if (seconds < 1e-3) return inUnit(1e-6, "µs");
  if (seconds < 1) return inUnit(1e-3, "ms");
  return inUnit(1, "s");
}

/** As a model would list the scheme. */
export function describeScheme({ derived: { name, method, options } }: TestedScheme): string {
  const written = Object.entries(options).map(([key, value]) => `, ${key}: ${String(value)}`);
  if (name !== method.id || written.length === 0) return name;
  return `{ method: ${name}${written.join("")} }`;
}
