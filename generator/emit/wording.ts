/** Phrases that emitted files and the commands share. */
import type { Scheme } from "../../runtime/interface/scheme.js";

/** `strong 1, weak 2`, or for an ODE just `4`. */
export function describeOrder(order: Scheme["order"]): string {
  if (order.ode !== undefined) return `${order.ode}`;
  const orders = Object.entries(order).map(([kind, value]) => `${kind} ${value}`);
  return orders.length === 0 ? "not known" : orders.join(", ");
}

/** A value on one line, in YAML's flow style but with no quotes. */
function flowStyle(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(flowStyle).join(", ")}]`;
  if (typeof value !== "object" || value === null) return String(value);
  const fields = Object.entries(value).map(([key, item]) => `${key}: ${flowStyle(item)}`);
  return `{${fields.join(", ")}}`;
}

/** A scheme's options on one line, such as `stages 3, compose [0.5, 0.5]`. */
export function describeOptions(options: Readonly<Record<string, unknown>>): string {
  return Object.entries(options)
    .map(([key, value]) => `${key} ${flowStyle(value)}`)
    .join(", ");
}
