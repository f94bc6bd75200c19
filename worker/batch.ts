import { stateLength, type Successor } from '../shared/symbolic/space.js';
import type { WordBuffer } from '../shared/word-buffer.js';

// A record of a batch is a successor, with its delay and state after these words; or it is what `expand` said of a
// borrowed state, and then ends with the label.
export const SLICE_NUMBER = 0;
export const SOURCE = 1;
/** Four times the transition, with `BLACK_TAIL`; or the complement of the source's flags. */
export const LABEL = 2;
export const FLAGS_RECORD = 3;
export const HASH = 3;
/** Which of the source's successors by this transition it is. */
export const ORDINAL = 4;
export const DELAY_LENGTH = 5;
export const DELAY = 6;

/** Where a successor comes from. */
export interface Origin {
  readonly slice: number;
  readonly source: number;
  readonly ordinal: number;
  readonly keepsDelays: boolean;
}

export function addSuccessor(batch: WordBuffer, from: Origin, successor: Successor, label: number, hash: number): void {
  const { state, delay } = successor;
  const delayLength = from.keepsDelays ? successor.delayLength : 0;
  const length = stateLength(state, 0);
  const words = batch.reserve(DELAY + delayLength + length);
  let at = batch.length;
  words[at + SLICE_NUMBER] = from.slice;
  words[at + SOURCE] = from.source;
  words[at + LABEL] = label;
  words[at + HASH] = hash;
  words[at + ORDINAL] = from.ordinal;
  words[at + DELAY_LENGTH] = delayLength;
  at += DELAY;
  for (let i = 0; i < delayLength; i++) words[at++] = delay[i];
  for (let i = 0; i < length; i++) words[at++] = state[i];
  batch.length = at;
}

export function addFlags(batch: WordBuffer, from: Origin, flags: number): void {
  batch.push(from.slice);
  batch.push(from.source);
  batch.push(~flags);
}
