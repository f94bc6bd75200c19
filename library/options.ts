import type { Warning } from '../shared/errors.js';
import type { Progress } from '../shared/protocol/job.js';
import type { ClusterOptions } from './cluster/options.js';

/** An exact number. A string may be a decimal or a fraction, and a number stands for the decimal that it prints as. */
export type Exact = string | number;

export interface ReadOptions {
  readonly onWarning?: (warning: Warning) => void;
}

/** What decides the graph. */
export interface ModelOptions extends ReadOptions {
  readonly params?: Readonly<Record<string, Exact>>;
  /** False keeps every timestamp exact: no TA and no widening. */
  readonly ta?: boolean;
  /** Places whose timestamps stay exact. */
  readonly keep?: readonly string[];
  readonly timeLimit?: Exact;
  readonly maxStates?: number;
  /** Per place. */
  readonly maxTokens?: number;
  /** `auto`, the default, picks the cheapest kind that is exact for the net. */
  readonly constraints?: 'auto' | 'polyhedra';
}

/** Where and how a run goes. None of it changes the graph. */
export interface RunOptions extends ClusterOptions {
  readonly onProgress?: (progress: Progress) => void;
  /** Stops the run, which then gives an incomplete result. */
  readonly signal?: AbortSignal;
  /** Called once a checkpoint is committed. */
  readonly onCheckpoint?: (round: number) => void;
}

export type ExploreOptions = ModelOptions & RunOptions;
