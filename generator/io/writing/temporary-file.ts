/**
 * A hidden file beside an output, whose name says which process made it. So a later run can remove
 * what a killed one left, and the file can serve as a lock that ends with its process.
 */
import { randomBytes, randomInt } from "node:crypto";
import { fstatSync, readdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { InputError } from "../../support/errors.js";
import { hashOfText } from "./hashes.js";
import { isRunning, thisProcess, type Owner } from "./processes.js";
import { ifPossible, withOpenFile } from "./target.js";

/** A run on another machine shows that it is alive by touching its files this often. */
const HEARTBEAT_MS = 2000;

/** After so long without a heartbeat, its locks no longer hold. */
const LOCK_EXPIRY_MS = 30_000;

/** Its files stay for longer, as it may only be suspended. */
const FILE_EXPIRY_MS = 7 * 24 * 3_600_000;

/** Two runs that ask for a lock at one instant both step back, and try again after a random pause. */
const LOCK_ATTEMPTS = 4;
const MAX_PAUSE_MS = 50;

/** Of the output's name, so many characters are shown. The whole must fit in 255 bytes. */
const SHOWN_CHARACTERS = 40;

/** The name ends in the lock, the `Owner` and a random part. */
const NAME = /^\..+\.([\da-f]{12}|open)-([\da-f]{8})-(\d+)-(\d+)-[\da-f]{8}\.tmp$/s;
const NO_LOCK = "open";

interface Found {
  readonly path: string;
  readonly lock: string;
  readonly owner: Owner;
}

function temporaryFilesIn(folder: string): Found[] {
  return (ifPossible(() => readdirSync(folder)) ?? []).flatMap((name) => {
    const match = NAME.exec(name);
    if (!match) return [];
    const [, lock, machine, pid, startTime] = match;
    const owner = { machine, pid: Number(pid), startTime: Number(startTime) };
    return [{ path: join(folder, name), lock, owner }];
  });
}

/** The file is opened, as NFS may otherwise answer from its cache. */
function lastHeartbeatOf(path: string): number | undefined {
  return ifPossible(() => withOpenFile(path, (descriptor) => fstatSync(descriptor).mtimeMs));
}

function isAbandoned({ path, owner }: Found): boolean {
  const isAlive = isRunning(owner);
  if (isAlive !== undefined) return !isAlive;
  return Date.now() - (lastHeartbeatOf(path) ?? Infinity) > FILE_EXPIRY_MS;
}

/** Removes the temporary files of runs that were killed, whichever outputs they were for. */
export function removeAbandonedFiles(folder: string): void {
  for (const { path } of temporaryFilesIn(folder).filter(isAbandoned)) {
    ifPossible(() => rmSync(path));
  }
}

function pause(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

const heldPaths = new Set<string>();

function touch(path: string): void {
  const now = new Date();
  ifPossible(() => utimesSync(path, now, now));
}

/** Waits for the next heartbeat of a lock from another machine, or until the lock expires. */
function isStillTouched(path: string): boolean {
  const first = lastHeartbeatOf(path);
  if (first === undefined) return false;
  const expiry = Math.min(first, Date.now()) + LOCK_EXPIRY_MS;
  while (Date.now() < expiry) {
    // No timer fires during this wait.
    heldPaths.forEach(touch);
    pause(MAX_PAUSE_MS);
    const latest = lastHeartbeatOf(path);
    if (latest !== first) return latest !== undefined;
  }
  return false;
}

export class TemporaryFile {
  readonly path: string;
  private readonly heartbeat: NodeJS.Timeout;

  /** Makes an empty file beside the target, so that a rename is atomic. */
  constructor(target: string, lock = NO_LOCK) {
    const { machine, pid, startTime } = thisProcess();
    const shown = [...basename(target)].slice(0, SHOWN_CHARACTERS).join("");
    const tag = [lock, machine, pid, startTime, randomBytes(4).toString("hex")].join("-");
    this.path = join(dirname(target), `.${shown}.${tag}.tmp`);
    writeFileSync(this.path, "", { flag: "wx" });
    heldPaths.add(this.path);
    this.heartbeat = setInterval(touch, HEARTBEAT_MS, this.path).unref();
  }

  /** It is harmless after a rename, and a second time. */
  remove(): void {
    clearInterval(this.heartbeat);
    heldPaths.delete(this.path);
    rmSync(this.path, { force: true });
  }
}

/**
 * A temporary file that keeps other runs from the target, until it is removed or renamed. Each run
 * makes its own before it looks for others, so of two runs at least one sees the other.
 */
export function lockTarget(target: string, file: string): TemporaryFile {
  const folder = dirname(target);
  const lock = hashOfText(basename(target)).slice(0, 12);
  removeAbandonedFiles(folder);
  for (let attempt = 1; ; attempt++) {
    const own = new TemporaryFile(target, lock);
    const holder = temporaryFilesIn(folder)
      .filter((other) => other.lock === lock && other.path !== own.path)
      .find(({ owner, path }) => isRunning(owner) ?? isStillTouched(path));
    if (!holder) return own;
    own.remove();
    if (attempt === LOCK_ATTEMPTS) refuseShared(file, holder.owner);
    pause(randomInt(MAX_PAUSE_MS));
  }
}

function refuseShared(file: string, { machine, pid }: Owner): never {
  const where = machine === thisProcess().machine ? "" : " on another machine";
  const cause = `Another run is writing this file: process ${pid}${where}.`;
  throw new InputError(`${cause} Wait for it, stop it, or choose another name.`, { file });
}
