/**
 * The kernel's memory, laid out at generation. An entry that differs between paths holds one
 * double for each lane, side by side; one that does not holds a single double.
 */
import type { Buffer, Local } from "../../kernel/program/program.js";

const PAGE = 65536;

export class Memory {
  private end = 0;
  private readonly addresses = new Map<Buffer | Local | string, number>();
  private readonly constants = new Map<bigint, number>();
  private poolStart?: number;

  /** An entry that is written and never read. */
  readonly spare: number;

  constructor(readonly lanes: number) {
    this.spare = this.reserve(8 * lanes);
  }

  /** Returns the address. Everything is reserved before the first constant. */
  reserve(bytes: number, owner?: Buffer | Local | string): number {
    const address = this.end;
    const alignment = bytes > 8 ? 64 : 8;
    const aligned = Math.ceil(address / alignment) * alignment;
    this.end = aligned + bytes;
    if (owner) this.addresses.set(owner, aligned);
    return aligned;
  }

  alias(owner: Buffer | Local | string, address: number): void {
    this.addresses.set(owner, address);
  }

  strideOf({ isUniform }: Pick<Buffer, "isUniform">): number {
    return isUniform ? 8 : 8 * this.lanes;
  }

  /** Where a local of the setup lives. Other locals have no address. */
  slotOf(local: Local): number | undefined {
    return this.addresses.get(local);
  }

  addressOf(buffer: Buffer): number {
    const { within } = buffer;
    if (within) return this.addressOf(within.buffer) + within.offset * this.strideOf(buffer);
    const owner = buffer.isExternal ? buffer.name : buffer;
    return this.addresses.get(owner) ?? this.reserve(buffer.length * this.strideOf(buffer), owner);
  }

  /** Both lanes holding these 64 bits. V8 loads that faster than it builds a `v128.const`. */
  bits(pattern: bigint): string {
    this.poolStart ??= this.reserve(0);
    const address = this.constants.get(pattern) ?? this.reserve(8);
    this.constants.set(pattern, address);
    return splat(address);
  }

  number(value: number): string {
    return this.bits(bitsOf(value));
  }

  get pages(): number {
    return Math.ceil(this.end / PAGE);
  }

  /** The constants, as a data segment. */
  get pool(): { address: number; bytes: string } {
    const view = new DataView(new ArrayBuffer(8 * this.constants.size));
    [...this.constants.keys()].forEach((bits, k) => view.setBigUint64(8 * k, bits, true));
    const escape = (byte: number) => `\\${byte.toString(16).padStart(2, "0")}`;
    return {
      address: this.poolStart ?? 0,
      bytes: Array.from(new Uint8Array(view.buffer), escape).join(""),
    };
  }
}

export function bitsOf(value: number): bigint {
  return new BigUint64Array(Float64Array.of(value).buffer)[0];
}

export function splat(address: number, index = "(i32.const 0)"): string {
  return `(v128.load64_splat offset=${address} ${index})`;
}
