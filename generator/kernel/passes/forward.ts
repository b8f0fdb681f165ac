/**
 * Store-to-load forwarding. The value that is stored in an entry is also kept in a local, and later
 * loads of that entry read the local. An array that is then never loaded is dead code.
 */
import { isAssignment, overlap, type Access } from "../program/access.js";
import type { Instruction, Store } from "../program/program.js";
import { apply, read, type Local, type Value } from "../program/values.js";
import { inEachBlock } from "../program/walk.js";
import { distanceBetween, haveOneAddress } from "./linear.js";

/** An entry whose value is at hand, as a constant or in a local. */
interface KnownEntry extends Access {
  readonly value: Value;
}

/** For a block of assignments and failures. If the block is a loop's body, `counter` is the loop's. */
export function withForwardedStores(
  block: readonly Instruction[],
  counter: Local = {},
): Instruction[] {
  const forwarder = new Forwarder(counter);
  return block.flatMap((item) => forwarder.instruction(item));
}

/** Forwards within one iteration of each innermost loop. */
export function withForwardedStoresInLoops(body: readonly Instruction[]): Instruction[] {
  return inEachBlock(body, (block) =>
    block.map((item) => {
      if (item.op !== "for" || !item.body.every(isAssignment)) return item;
      return { ...item, body: withForwardedStores(item.body, item.counter) };
    }),
  );
}

/** a + b, simplified where a is 0 or b is a negation. */
function sumOf(a: Value, b: Value): Value {
  if (a.kind === "number" && a.value === 0) return b;
  if (b.kind === "apply" && b.operator === "neg") return apply("-", a, b.args[0]);
  return apply("+", a, b);
}

class Forwarder {
  private known: KnownEntry[] = [];

  constructor(private readonly counter: Local) {}

  instruction(item: Instruction): Instruction[] {
    switch (item.op) {
      case "let":
      case "set":
        return [{ ...item, value: this.withoutKnownLoads(item.value) }];
      case "fail":
        return [{ ...item, test: this.withoutKnownLoads(item.test) }];
      case "store":
        return this.store(item);
      default:
        throw new Error(`Stores cannot be forwarded past a ${item.op}.`);
    }
  }

  private knownValueAt(access: Access): Value | undefined {
    return this.known.find((entry) => haveOneAddress(entry, access))?.value;
  }

  private withoutKnownLoads(value: Value): Value {
    if (value.kind === "load") return this.knownValueAt(value) ?? value;
    if (value.kind !== "apply") return value;
    return apply(value.operator, ...value.args.map((arg) => this.withoutKnownLoads(arg)));
  }

  private store(item: Store): Instruction[] {
    const { buffer, at } = item;
    const old = this.knownValueAt(item);
    const operand = this.withoutKnownLoads(item.value);
    this.forgetAliasesOf(item);
    if (item.adds && !old) return [{ ...item, value: operand }];

    const value = item.adds && old ? sumOf(old, operand) : operand;
    if (value.kind === "number") {
      this.known.push({ buffer, at, value });
      return [{ op: "store", buffer, at, value }];
    }
    const subscript = at.kind === "number" ? at.value + 1 : this.counter.name;
    const local = { name: `${buffer.name}_${subscript}` };
    this.known.push({ buffer, at, value: read(local) });
    return [
      { op: "let", local, value, isForwarded: true },
      { op: "store", buffer, at, value: read(local) },
    ];
  }

  /** Forgets the entries that a store may overwrite. */
  private forgetAliasesOf(store: Access): void {
    this.known = this.known.filter((entry) => {
      if (!overlap(entry.buffer, store.buffer)) return true;
      const distance = distanceBetween(entry, store);
      return distance?.slopes.size === 0 && distance.offset !== 0;
    });
  }
}
