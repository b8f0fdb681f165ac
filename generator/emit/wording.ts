/** Phrases that emitted files and the commands share. */
import type { Scheme } from "../../runtime/scheme.js";

/** `strong 1, weak 2`, or for an ODE just `4`. */
export function describeOrder(order: Scheme["order"]): string {
  if (order.ode !== undefined) return `${order.ode}`;
  return Object.entries(order)
    .map(([kind, value]) => `${kind} ${value}`)
    .join(", ");
}

export function describeOptions(options: Readonly<Record<string, unknown>>): string {
  return Object.entries(options)
    .map(([key, value]) => `${key} ${String(value)}`)
    .join(", ");
}
