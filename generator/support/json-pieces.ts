/** The text that `JSON.stringify` gives for plain data, in short pieces, and without building a deferred record. */
import { namesIn } from "../../runtime/interface/name-list.js";
import { deferredAt, type NamedValues } from "../../runtime/interface/records.js";

type Fields = Readonly<Record<string, unknown>>;

const PIECE_LENGTH = 2 ** 15;

/** Such a text needs no escapes, so it can be cut anywhere. */
const isLongBase64 = (text: string) => text.length > PIECE_LENGTH && !/[^\w+/=]/.test(text);

function isLong(value: unknown): boolean {
  if (typeof value === "string") return isLongBase64(value);
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  if (Array.isArray(value)) return value.some(isLong);
  const fields = value as Fields;
  return Object.keys(fields).some((key) => deferredAt(fields, key) ?? isLong(fields[key]));
}

function* piecesOfBase64(text: string): Generator<string> {
  yield '"';
  for (let at = 0; at < text.length; at += PIECE_LENGTH) yield text.slice(at, at + PIECE_LENGTH);
  yield '"';
}

function* piecesOfRecord({ names, valueAt }: NamedValues<unknown>): Generator<string> {
  let k = 0;
  for (const name of namesIn(names)) {
    yield `${k === 0 ? "{" : ","}${JSON.stringify(name)}:${JSON.stringify(valueAt(k++))}`;
  }
  yield "}";
}

function* piecesOfList(items: readonly unknown[]): Generator<string> {
  for (const [k, item] of items.entries()) {
    yield k === 0 ? "[" : ",";
    yield* jsonPieces(item ?? null);
  }
  yield "]";
}

function* piecesOfObject(fields: Fields): Generator<string> {
  const keys = Object.keys(fields).filter(
    (key) => deferredAt(fields, key) ?? fields[key] !== undefined,
  );
  for (const [k, key] of keys.entries()) {
    yield `${k === 0 ? "{" : ","}${JSON.stringify(key)}:`;
    const entries = deferredAt(fields, key);
    yield* entries ? piecesOfRecord(entries) : jsonPieces(fields[key]);
  }
  yield "}";
}

export function jsonPieces(value: unknown): Iterable<string> {
  if (!isLong(value)) return [JSON.stringify(value)];
  if (typeof value === "string") return piecesOfBase64(value);
  return Array.isArray(value) ? piecesOfList(value) : piecesOfObject(value as Fields);
}
