import type { Condition, Quantity } from './query.js';

/** Something for workers to look for in each new state. The state with the least score wins. Plain data. */
export type Goal =
  /** Every state that can satisfy the condition scores 0. */
  | { readonly kind: 'reach'; readonly where: Condition }
  | { readonly kind: 'least'; readonly where: Condition; readonly of: Quantity }
  /** The score is the least time since the start. */
  | { readonly kind: 'earliest'; readonly where: Condition };

/** An exact number. Of two equal ones, one that is attained is the lesser. */
export interface Score {
  readonly value: string;
  readonly attained: boolean;
}

export interface Scorer {
  /** Null if the packed state does not meet the goal. */
  score(goal: number, words: Int32Array, at: number): Score | null;
}
