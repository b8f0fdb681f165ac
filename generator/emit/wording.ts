/** Phrases that emitted files and the commands share. */
import type { Scheme } from "../../runtime/interface/scheme.js";

/** `strong 1, weak 2`, or for an ODE just `4`. */
export function describeOrder(order: Scheme["order"]): string {
  if (order.ode !== undefined) return `${order.ode}`;
  if (Object.keys(order).length === 0) return "not known";
  return Object.entries(order)
    .map(([kind, value]) => `${kind} ${value}`)
    .join(", ");
}

function flowStyle(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flowStyle).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  return `{${Object.entries(value)
    .map(([key, item]) => `${key}: ${flowStyle(item)}`)
    .join(", ")}}`;
}

export function describeOptions(options: Readonly<Record<string, unknown>>): string {
  return Object.entries(options)
    .map(([key, value]) => `${key} ${flowStyle(value)}`)
    .join(", ");
}
