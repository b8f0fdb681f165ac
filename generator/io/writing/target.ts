/** The file that an output's name leads to, and whether another may take its place. */
import {
  accessSync,
  closeSync,
  constants,
  fchmodSync,
  fchownSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  statSync,
} from "node:fs";
import { basename, dirname, isAbsolute, join, sep } from "node:path";
import { describeFileError, InputError } from "../../support/errors.js";

const WRITE_BITS = 0o222;
const PERMISSION_BITS = 0o777;

/** Runs an operation on an output file. A failure becomes an `InputError` that names the file. */
export function tryWriting<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot write here: ${describeFileError(error)}.`, { file });
  }
}

/** The result of an operation that a run can do without, or undefined if the system refuses it. */
export function ifPossible<T>(operation: () => T): T | undefined {
  try {
    return operation();
  } catch {
    return undefined;
  }
}

export function withOpenFile<T>(file: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(file, "r");
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The absolute path behind all symbolic links, even if no file is there yet. So a link stays one. */
export function targetOf(file: string): string {
  // This throws for links that run in a circle.
  if (statSync(file, { throwIfNoEntry: false })) return realpathSync.native(file);
  const folder = realpathSync.native(dirname(file));
  if (!lstatSync(file, { throwIfNoEntry: false })) return join(folder, basename(file));
  const next = readlinkSync(file);
  // `join` would cancel a `..` against a folder that may itself be a link.
  return targetOf(isAbsolute(next) ? next : `${folder}${sep}${next}`);
}

/** Reading a pipe or a device may never end, and a rename would put a file in its place. */
export function requireOrdinaryFile(file: string): void {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats || stats.isFile()) return;
  if (stats.isDirectory()) throw new InputError("Cannot write here: it is a folder.", { file });
  if (stats.isFIFO()) {
    // A program that waits at the other end sees the input end, and so does not wait for ever.
    ifPossible(() => closeSync(openSync(file, constants.O_WRONLY | constants.O_NONBLOCK)));
  }
  const cause = "This is a pipe or a device, and darboux writes only whole files.";
  throw new InputError(`${cause} Name an ordinary file.`, { file });
}

/** The mode counts as well as the access, since the superuser has access to any file. */
export function isWriteProtected(file: string): boolean {
  const stats = statSync(file, { throwIfNoEntry: false });
  if (!stats) return false;
  try {
    accessSync(file, constants.W_OK);
  } catch {
    return true;
  }
  return (stats.mode & WRITE_BITS) === 0;
}

/** A rename asks only for the right to write in the folder, so the file itself is checked here. */
export function requireReplaceable(file: string): void {
  requireOrdinaryFile(file);
  if (!isWriteProtected(file)) return;
  const remedy = "Make it writable, or write somewhere else.";
  throw new InputError(`This file is write-protected. ${remedy}`, { file });
}

/** Gives an open file the mode, group and owner of the target, as far as the user and the disk can. */
export function copyPermissions(target: string, descriptor: number): void {
  const stats = statSync(target, { throwIfNoEntry: false });
  if (!stats) return;
  const unchanged = -1;
  ifPossible(() => fchownSync(descriptor, unchanged, stats.gid));
  ifPossible(() => fchmodSync(descriptor, stats.mode & PERMISSION_BITS));
  ifPossible(() => fchownSync(descriptor, stats.uid, unchanged));
}

/** Makes a rename last through a loss of power. Windows and some network disks cannot do that. */
export function syncFolderOf(target: string): void {
  ifPossible(() => withOpenFile(dirname(target), fsyncSync));
}
