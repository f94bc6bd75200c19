import { RunFailure } from '../shared/errors.js';
import type { MemoryGuard } from './memory-guard.js';

const TURN_MILLISECONDS = 3;
const LONGEST_STRIDE = 64;

/** Cuts long work into turns, between which the event loop serves heartbeats, acknowledgements and signals. */
export class Pacer {
  private deadline: number = 0;
  private lastLook: number = 0;
  /** A look at the clock costs as much as a cheap piece of work, so cheap work gets one look in many calls. */
  private stride: number = 1;
  private callsLeft: number = 1;
  private cancelled: boolean = false;

  constructor(private readonly memory: MemoryGuard) {}

  /** Call when work begins on a new turn of the event loop. */
  begin(): void {
    this.lastLook = performance.now();
    this.deadline = this.lastLook + TURN_MILLISECONDS;
    this.callsLeft = this.stride = 1;
  }

  /** Call after each piece of work. Once true, it stays so until `pause`. */
  due(): boolean {
    if (--this.callsLeft > 0) return false;
    const now = performance.now();
    const cheap = now - this.lastLook < TURN_MILLISECONDS / 16;
    this.stride = cheap ? Math.min(2 * this.stride, LONGEST_STRIDE) : 1;
    this.lastLook = now;
    if (now >= this.deadline) return true;
    this.callsLeft = this.stride;
    return false;
  }

  /** As `due`, after a piece of work that may have taken far longer than those before it. */
  dueNow(): boolean {
    if (performance.now() < this.deadline) return false;
    this.callsLeft = 0;
    return true;
  }

  /** Lets the event loop run. Throws if the work is no longer wanted, or if memory has run out. */
  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    if (this.cancelled) throw new RunFailure('the job was dropped');
    await this.memory.insist();
    this.begin();
  }

  /** For work in pieces so large that a look at the clock after each costs nothing. */
  async breathe(): Promise<void> {
    if (performance.now() >= this.deadline) await this.pause();
  }

  cancel(): void {
    this.cancelled = true;
  }
}
