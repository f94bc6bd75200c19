import type { Job } from '../shared/protocol/job.js';
import type { StateSpace } from '../shared/symbolic/space.js';

// One firing, as it is logged. A plain record is the first three words. A labelled one goes on to the end of its delay.
export const EDGE_SOURCE = 0;
/** Four times the transition, with `BLACK_TAIL` and `BLACK_HEAD`. */
export const EDGE_LABEL = 1;
export const EDGE_TARGET = 2;
export const PLAIN_EDGE = 3;
/** Which of the source's successors by this transition it is. */
export const EDGE_ORDINAL = 3;
export const EDGE_DELAY_LENGTH = 4;
export const EDGE_DELAY = 5;

export type EdgeDetail = 'none' | 'plain' | 'labelled';

/** The least that must be logged of each firing. Without bodies each is a distinct edge, so a count is enough. */
export function edgeDetail(product: Job['product'], space: StateSpace): EdgeDetail {
  if (product === 'findings') return 'none';
  if (product === 'summary') return space.keysOnly ? 'none' : 'plain';
  return space.keysOnly ? 'plain' : 'labelled';
}

export function edgeLength(words: Int32Array, at: number, labelled: boolean): number {
  return labelled ? EDGE_DELAY + words[at + EDGE_DELAY_LENGTH] : PLAIN_EDGE;
}
