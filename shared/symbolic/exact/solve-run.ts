import type { Extreme, LinearConstraint } from '../../constraints/linear.js';
import type { Rational } from '../../rational.js';
import type { TimedNet } from '../timed-net.js';

export interface RunStep {
  readonly transition: number;
  /** As in `Firing`: for each input arc, the positions taken, where 0 is the place's oldest token. */
  readonly tokens: readonly (readonly number[])[];
}

/** An absolute time at the end of a run. */
export type Moment =
  /** The timestamp of a token of the last marking, by position. One that was TA from the start has none. */
  | { readonly kind: 'token'; readonly place: number; readonly position: number }
  /** `TL`: the last firing, or the start if there is none. */
  | { readonly kind: 'last' }
  | { readonly kind: 'start' };

/** One way for a run to end. It fails if a constraint mentions a token with no timestamp. */
export interface Ending {
  /** Variable `i` is `Finish.moments[i]`. */
  readonly constraints: readonly LinearConstraint[];
  /** Whether the last state must be a deadlock, or must not. Absent, it may be either. */
  readonly deadlock?: boolean;
}

export interface Finish {
  readonly moments: readonly Moment[];
  readonly anyOf: readonly Ending[];
}

export interface RunGoal {
  readonly finish?: Finish;
  /** Minimises the time from the start to the last firing. */
  readonly fastest?: boolean;
}

export interface SolvedRun {
  /** The absolute time of each of `TimedNet.symbols`. The last is the start. */
  readonly symbols: readonly Rational[];
  /** The absolute time of each step. */
  readonly times: readonly Rational[];
  /** With `fastest`: the least time from the start to the last firing. If no run attains it, this one comes close. */
  readonly least: Extreme | null;
}

/** Exact times for a sequence of firings, with no TA and no widening. Null if no run takes these steps. */
export function solveRun(timed: TimedNet, steps: readonly RunStep[], goal: RunGoal = {}): SolvedRun | null {
  throw new Error(`solveRun is not written yet (${timed.net.name}, ${steps.length}, ${goal.fastest})`);
}
