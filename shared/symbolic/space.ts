import type { Extreme, LinearConstraint } from '../constraints/linear.js';
import type { Rational } from '../rational.js';
import type { Notice } from './settings.js';

// A packed state is a run of 32-bit words: [key length, body length, ...key, ...body].
// The key says how many timed and anonymous tokens each place holds, and the body is the constraint.
// Equal states have equal words, and only states with equal keys are ever compared.
export const STATE_HEADER = 2;

export function stateLength(words: Int32Array, at: number): number {
  return STATE_HEADER + words[at] + words[at + 1];
}

/** What `expand` found out about a state, as bits. */
export const DEADLOCK = 1;
export const UNEXPANDED = 2;

/** One firing. The space reuses the object and its arrays, so a sink copies what it keeps. */
export interface Successor {
  /** A packed state, starting at word 0. */
  state: Int32Array;
  transition: number;
  blackTail: boolean;
  /** The first `delayLength` words hold the least and greatest delay, for `readDelay`. */
  delay: Int32Array;
  delayLength: number;
}

export interface SuccessorSink {
  /** May call the space's `includes` and `sign`, and nothing else of it. */
  accept(successor: Successor): void;
}

export interface EdgeLabel {
  readonly blackTail: boolean;
  readonly blackHead: boolean;
  readonly delay: Int32Array;
}

/** A signature is a word of bits, then six numbers no larger in size than 2^29. */
export const SIGNATURE_WORDS = 7;

/** All that the coordinator and the workers know of a formalism. Every method is deterministic. */
export interface StateSpace {
  /** No state has a body. So none includes another, and each successor is a distinct black edge. */
  readonly keysOnly: boolean;
  initialStates(): Int32Array[];
  /** Gives the sink each successor, grouped by ascending transition. Returns `DEADLOCK`, `UNEXPANDED` or 0. */
  expand(words: Int32Array, at: number, sink: SuccessorSink): number;
  /** Whether one body includes another of the same key. Both offsets point at bodies. */
  includes(outer: Int32Array, outerAt: number, inner: Int32Array, innerAt: number): boolean;
  /** Writes a body's signature. A body that includes another has all its bits, and no lesser number. */
  sign(words: Int32Array, bodyAt: number, signature: Int32Array): void;
  /**
   * The label of the one edge that stands for several successors of `source`, all by one transition and all inside
   * `target`. `ordinals` count that transition's successors from 0, in the order of `expand`.
   */
  joinEdges(source: Int32Array, transition: number, ordinals: readonly number[], target: Int32Array): EdgeLabel;
  /** The distinct notices since the last call. */
  takeNotices(): Notice[];
}

/** What it takes to read packed states without the engine that made them. Plain data, stored in graph files. */
export interface Layout {
  readonly constraints: 'none' | 'zones' | 'polyhedra';
  /** Why that kind of constraint was chosen, as a phrase for the summary. */
  readonly reason: string;
  /** A zone counts time in units of `1 / scale`. */
  readonly scale: number;
  /** The net's own places come first in a key, and these follow. */
  readonly hiddenPlaces: readonly HiddenPlace[];
  /** For each place, hidden ones too: the age up to which its timestamps are exact. Null means any age. */
  readonly horizons: readonly (string | null)[];
}

export type HiddenPlace =
  /** The private self-loop of a transition with no input. */
  | { readonly kind: 'source'; readonly transition: number }
  /** One token, stamped with absolute time 0. */
  | { readonly kind: 'origin' }
  /** One token, stamped at the start. Only the lower bound of its age is exact. */
  | { readonly kind: 'start' };

/** A state in full. Variable `i` is the timestamp minus `TL` of timed token `i`, counted by place, oldest first. */
export interface StateView {
  /** By place, hidden ones too. A place's anonymous tokens are older than its timed ones. */
  readonly timed: readonly number[];
  readonly anonymous: readonly number[];
  readonly constraints: readonly LinearConstraint[];
}

export interface Delay {
  readonly least: Rational;
  /** Null is infinity. */
  readonly greatest: Rational | null;
}

export interface Firing {
  /** For each input arc of the compiled transition, the tokens taken: 0 is the place's oldest, anonymous or not. */
  readonly tokens: readonly (readonly number[])[];
  readonly target: Int32Array;
}

/** The state space of a Time Basic net, with what queries and traces ask of it. */
export interface NetSpace extends StateSpace {
  readonly layout: Layout;
  /** Whether any concrete state of this one has no enabled tuple. */
  hasDeadlock(words: Int32Array, at: number): boolean;
  /** The least time since the start. Needs the `startClock` setting. */
  leastElapsed(words: Int32Array, at: number): Extreme;
  /** The successors by one transition, each with its tuple. Limits on tokens and time do not apply. */
  firings(state: Int32Array, transition: number): Firing[];
}
