import { indexOf, partitionOf } from '../shared/protocol/ids.js';
import { stateLength, type Successor } from '../shared/symbolic/space.js';
import { WordBuffer } from '../shared/word-buffer.js';
import type { Crew } from './crew.js';
import type { Holdings } from './holdings.js';

// A record of a batch is a successor, with its delay and state after these words; or it is what `expand` said of a
// borrowed state, and then ends with them.
const SLICE_NUMBER = 0;
const SOURCE = 1;
/** As in an edge record, or the complement of the source's flags. */
const LABEL = 2;
const FLAGS_RECORD = 3;
const HASH = 3;
const ORDINAL = 4;
const DELAY_LENGTH = 5;
const DELAY = 6;

const LARGEST_BATCH_WORDS = 1 << 14;
/** How many batches a worker may have to hold before it can store them, from all senders. */
const BACKLOG_BATCHES = 512;
const LEAST_WINDOW_BATCHES = 32;

interface Batch {
  readonly words: Int32Array;
  readonly through: number;
}

/** The traffic with one member, who may be this worker. */
class Lane {
  readonly outbox: WordBuffer = new WordBuffer();
  announced: number = 0;
  /** Words sent that the member has not yet said it stored. */
  unstored: number = 0;

  readonly inbox: Batch[] = [];
  /** The next record of the first batch. */
  at: number = 0;
  /** Nothing more will come for the slices before this one. */
  through: number = 0;
  uncredited: number = 0;
}

/** Carries successors to their owners, who store them slice by slice, whatever the order in which they arrive. */
export class Shuffle {
  /** The slice that this worker is expanding, or will next. It has sent or queued all of its earlier ones. */
  slice: number = 0;
  /** Words that have arrived and are not yet stored. */
  private backlog: number = 0;
  private readonly byAddress: Map<string, Lane> = new Map();
  private lanes: Lane[] = [];
  private readonly batchWords: number;
  private window: number = 0;

  constructor(
    private readonly crew: Crew,
    private readonly holdings: Holdings,
  ) {
    // A batch ends with the record that takes it past this size, and should still fit one message.
    this.batchWords = Math.min(LARGEST_BATCH_WORDS, crew.maxPayload >> 3);
  }

  /** Call before each step, since workers may have joined. */
  prepare(): void {
    this.lanes = this.crew.members.map((address) => this.laneOf(address));
    this.window = this.batchWords * Math.max(LEAST_WINDOW_BATCHES, BACKLOG_BATCHES / this.lanes.length);
  }

  receiveBatch(from: string, words: Int32Array, through: number): void {
    this.laneOf(from).inbox.push({ words, through });
    this.backlog += words.length;
  }

  receiveCredit(from: string, words: number): void {
    this.laneOf(from).unstored -= words;
  }

  /** Whether some owner is too far behind for this worker to expand more. */
  congested(): boolean {
    return this.lanes.some((lane) => lane.unstored >= this.window);
  }

  /** Whether storing should go before expanding, so that no sender is held up. */
  pressed(): boolean {
    return 4 * this.backlog >= this.window;
  }

  addSuccessor(
    owner: number,
    successor: Successor,
    hash: number,
    source: number,
    label: number,
    ordinal: number,
  ): void {
    const { outbox } = this.lanes[owner];
    const { state, delay } = successor;
    const delayLength = this.holdings.labelled ? successor.delayLength : 0;
    const length = stateLength(state, 0);
    const words = outbox.reserve(DELAY + delayLength + length);
    let at = outbox.length;
    words[at + SLICE_NUMBER] = this.slice;
    words[at + SOURCE] = source;
    words[at + LABEL] = label;
    words[at + HASH] = hash;
    words[at + ORDINAL] = ordinal;
    words[at + DELAY_LENGTH] = delayLength;
    at += DELAY;
    for (let i = 0; i < delayLength; i++) words[at++] = delay[i];
    for (let i = 0; i < length; i++) words[at++] = state[i];
    outbox.length = at;
    if (at >= this.batchWords) this.flushTo(owner);
  }

  addFlags(owner: number, source: number, flags: number): void {
    const { outbox } = this.lanes[owner];
    outbox.push(this.slice);
    outbox.push(source);
    outbox.push(~flags);
  }

  /** Sends every owner what it is owed, and tells it how far this worker has got. */
  flush(): void {
    this.lanes.forEach((lane, member) => {
      if (lane.outbox.length > 0 || lane.announced < this.slice) this.flushTo(member);
    });
  }

  /** Stores what has come of a slice, until the pacer is due. Returns whether that was all of it. */
  storeSlice(slice: number, expander: number): boolean {
    const lane = this.lanes[expander];
    while (lane.through <= slice) {
      if (lane.inbox.length === 0) return false;
      const { words, through } = lane.inbox[0];
      lane.at = this.storeRecords(words, lane.at, slice);
      if (lane.at < words.length) return words[lane.at + SLICE_NUMBER] !== slice;
      lane.inbox.shift();
      lane.at = 0;
      lane.through = through;
      this.credit(expander, words.length);
    }
    return true;
  }

  private storeRecords(words: Int32Array, at: number, slice: number): number {
    const { holdings } = this;
    const { pacer } = this.crew;
    while (at < words.length && words[at + SLICE_NUMBER] === slice) {
      const source = words[at + SOURCE];
      const label = words[at + LABEL];
      if (label < 0) {
        holdings.shards[partitionOf(source)].flag(indexOf(source), ~label);
        at += FLAGS_RECORD;
        continue;
      }
      const delayAt = at + DELAY;
      const delayLength = words[at + DELAY_LENGTH];
      const stateAt = delayAt + delayLength;
      holdings.store(words, stateAt, words[at + HASH], source, label, words[at + ORDINAL], words, delayAt, delayLength);
      at = stateAt + stateLength(words, stateAt);
      if (pacer.due()) break;
    }
    return at;
  }

  private credit(member: number, words: number): void {
    const lane = this.lanes[member];
    this.backlog -= words;
    lane.uncredited += words;
    if (4 * lane.uncredited < this.window) return;
    if (member === this.crew.self) lane.unstored -= lane.uncredited;
    else this.crew.send(member, { kind: 'credit', words: lane.uncredited });
    lane.uncredited = 0;
  }

  private flushTo(member: number): void {
    const { crew, slice } = this;
    const lane = this.lanes[member];
    if (member === crew.self) this.receiveBatch(crew.members[member], lane.outbox.view().slice(), slice);
    else crew.send(member, { kind: 'batch', through: slice }, lane.outbox.view());
    lane.unstored += lane.outbox.length;
    lane.outbox.length = 0;
    lane.announced = slice;
  }

  private laneOf(address: string): Lane {
    if (!this.byAddress.has(address)) this.byAddress.set(address, new Lane());
    return this.byAddress.get(address)!;
  }
}
