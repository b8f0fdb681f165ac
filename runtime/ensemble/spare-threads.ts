/** Threads that have done a run wait briefly for another, as a new one needs 0.1 s to reach its speed. */
import type { Thread } from "./threads.js";

export const PATIENCE_MS = 5000;

export class SpareThreads<Sent, Received> {
  private readonly timers = new Map<Thread<Sent, Received>, ReturnType<typeof setTimeout>>();

  keep(thread: Thread<Sent, Received>): void {
    const dismiss = () => {
      this.timers.delete(thread);
      thread.stop();
    };
    const timer = setTimeout(dismiss, PATIENCE_MS);
    // A browser's timer is a number.
    if (typeof timer === "object") timer.unref();
    thread.hold(false);
    thread.onError(dismiss);
    this.timers.set(thread, timer);
  }

  take(): Thread<Sent, Received> | undefined {
    for (const [thread, timer] of this.timers) {
      clearTimeout(timer);
      this.timers.delete(thread);
      thread.hold(true);
      return thread;
    }
    return undefined;
  }
}
