/**
 * A receipt is what darboux remembers of a file that it wrote: the hash of an output, or the
 * checkpoint that needs some rows. A table has no room for that, so receipts are in the user's
 * folder for programs' state. A missing or damaged receipt proves nothing, and so loses nothing.
 */
import { randomInt } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join } from "node:path";
import { isMap } from "../../support/spelling.js";
import { hashOfText } from "./hashes.js";
import { ifPossible } from "./target.js";

/** Each new receipt has so many others checked, so few remain for files that are gone. */
const CHECKED_RECEIPTS = 4;

/** As in the XDG Base Directory Specification, which ignores a relative path. */
function stateFolder(): string | undefined {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  const inHome = ifPossible(() => join(homedir(), ".local", "state"));
  return [XDG_STATE_HOME, LOCALAPPDATA, inHome].find((folder) => folder && isAbsolute(folder));
}

/** Receipts are spread over 256 folders, so that each is quick to list. */
function usualPlaceOf(target: string): string | undefined {
  const state = stateFolder();
  const key = hashOfText(target);
  return state && join(state, "darboux", "receipts", key.slice(0, 2), key.slice(2));
}

/** For a machine on which the user's folder cannot be written, such as some nodes of clusters. */
function sparePlaceOf(target: string): string {
  return join(dirname(target), `.${basename(target)}.darboux`);
}

function readReceipt(place: string): { target: string; text: string } | undefined {
  const json = ifPossible((): unknown => JSON.parse(readFileSync(place, "utf8")));
  if (!isMap(json) || typeof json.target !== "string") return undefined;
  return typeof json.text === "string" ? { target: json.target, text: json.text } : undefined;
}

/** The text that was last kept for a file, given by its real path. */
export function receiptOf(target: string): string | undefined {
  const usual = usualPlaceOf(target);
  return (readReceipt(sparePlaceOf(target)) ?? (usual ? readReceipt(usual) : undefined))?.text;
}

export function dropReceipt(target: string): void {
  for (const place of [usualPlaceOf(target), sparePlaceOf(target)]) {
    if (place && readReceipt(place)) ifPossible(() => rmSync(place));
  }
}

function dropSomeOutdated(folder: string): void {
  const names = readdirSync(folder);
  for (let count = 0; count < CHECKED_RECEIPTS && names.length > 0; count++) {
    const place = join(folder, names.splice(randomInt(names.length), 1)[0]);
    const receipt = readReceipt(place);
    if (receipt && !existsSync(receipt.target)) rmSync(place, { force: true });
  }
}

/** It never fails: without a receipt, the next run only makes a backup that it need not. */
export function keepReceipt(target: string, text: string): void {
  const json = `${JSON.stringify({ target, text })}\n`;
  const usual = usualPlaceOf(target);
  function writeTo(place: string): true {
    mkdirSync(dirname(place), { recursive: true, mode: 0o700 });
    ifPossible(() => dropSomeOutdated(dirname(place)));
    writeFileSync(place, json);
    return true;
  }
  dropReceipt(target);
  if (usual && ifPossible(() => writeTo(usual))) return;
  ifPossible(() => writeFileSync(sparePlaceOf(target), json, { flag: "wx" }));
}
