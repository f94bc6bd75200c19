import { BLACK_HEAD } from '../shared/graph/format.js';
import { indexOf, partitionOf, partitionOfHash, PARTITIONS, stateId } from '../shared/protocol/ids.js';
import { stateLength, type StateSpace } from '../shared/symbolic/space.js';
import { DELAY, DELAY_LENGTH, FLAGS_RECORD, HASH, LABEL, ORDINAL, SLICE_NUMBER, SOURCE } from './batch.js';
import {
  EDGE_DELAY,
  EDGE_DELAY_LENGTH,
  EDGE_LABEL,
  EDGE_ORDINAL,
  EDGE_SOURCE,
  EDGE_TARGET,
  PLAIN_EDGE,
  type EdgeDetail,
} from './edge-record.js';
import { INSIDE, type Partition } from './partition.js';
import { Shard } from './shard.js';

/** An insertion mostly waits for memory. Looking at this many keys first lets the processor overlap the waits. */
export const GROUP = 64;
/** Insertions are timed about once in this many milliseconds of them, which keeps the clock's own cost small. */
const SAMPLE_SPACING = 0.005;
const LONGEST_SAMPLE_GAP = 31;
/** A sample that took longer than this many usual ones met a pause of the process, which is no partition's fault. */
const LONGEST_SAMPLE_RATIO = 30;

/** A worker's shards, and the reduce step: the one way in for successors. */
export class Holdings {
  /** By partition. Those of other workers are empty. */
  readonly shards: Shard[];
  readonly labelled: boolean;
  /** Whether the coordinator wants to know where the time goes. */
  timed: boolean = false;
  /** How many successors came since the last report. */
  stored: number = 0;
  /** Milliseconds spent storing, ever. */
  reduceTotal: number = 0;

  /** The shards' states, one step nearer. */
  private readonly partitions: Partition[];
  private readonly logged: boolean;
  private readonly group: Int32Array = new Int32Array(GROUP);
  private readonly hashes: Int32Array = new Int32Array(GROUP);
  /** Takes in the words that are read only to fetch them, so that the compiler keeps the reads. */
  private touched: number = 0;
  /** By partition: the milliseconds of the timed insertions. */
  private readonly samples: Float64Array = new Float64Array(PARTITIONS);
  private untilSample: number = 1;
  private sampleGap: number = 1;
  private usualSample: number = 0.002;
  private reduceReported: number = 0;

  constructor(
    readonly space: StateSpace,
    readonly detail: EdgeDetail,
  ) {
    this.shards = Array.from({ length: PARTITIONS }, (_, partition) => new Shard(partition, space));
    this.partitions = this.shards.map((shard) => shard.states);
    this.logged = detail !== 'none';
    this.labelled = detail === 'labelled';
  }

  /** Stores the next few records of a batch that are of this slice, and returns where they end. */
  storeGroup(words: Int32Array, at: number, end: number, slice: number): number {
    const { group, hashes, partitions } = this;
    const started = this.timed ? performance.now() : 0;
    let size = 0;
    while (at < end && size < GROUP && words[at + SLICE_NUMBER] === slice) {
      if (words[at + LABEL] < 0) {
        this.shards[partitionOf(words[at + SOURCE])].flag(indexOf(words[at + SOURCE]), ~words[at + LABEL]);
        at += FLAGS_RECORD;
        continue;
      }
      hashes[size] = words[at + HASH];
      group[size++] = at;
      at += DELAY + words[at + DELAY_LENGTH];
      at += stateLength(words, at);
    }
    let touched = 0;
    for (let i = 0; i < size; i++) touched ^= partitions[partitionOfHash(hashes[i])].touchSlot(hashes[i]);
    for (let i = 0; i < size; i++) touched ^= partitions[partitionOfHash(hashes[i])].touchKey(hashes[i]);
    this.touched ^= touched & 1;
    for (let i = 0; i < size; i++) this.store(words, group[i]);
    this.stored += size;
    if (this.timed) this.reduceTotal += performance.now() - started;
    return at;
  }

  /** By partition: the milliseconds spent storing since the last call, shared out as the samples were. */
  takeReduceTimes(): Float64Array {
    const scale = (this.reduceTotal - this.reduceReported) / this.samples.reduce((sum, sample) => sum + sample, 0);
    if (!Number.isFinite(scale)) return this.samples;
    const times = this.samples.map((sample) => sample * scale);
    this.reduceReported = this.reduceTotal;
    this.samples.fill(0);
    return times;
  }

  /** Forgets a partition that has moved away. */
  clear(partition: number): void {
    this.shards[partition] = new Shard(partition, this.space);
    this.partitions[partition] = this.shards[partition].states;
  }

  private sample(partition: number, measured: number): void {
    const milliseconds = Math.min(measured, LONGEST_SAMPLE_RATIO * this.usualSample);
    this.usualSample += (Math.max(milliseconds, 1e-5) - this.usualSample) / 64;
    this.samples[partition] += this.sampleGap * milliseconds;
    // An odd gap does not keep step with a net's transitions.
    this.untilSample = this.sampleGap = Math.min(SAMPLE_SPACING / this.usualSample, LONGEST_SAMPLE_GAP) | 1;
  }

  private store(words: Int32Array, at: number): void {
    const hash = words[at + HASH];
    const source = words[at + SOURCE];
    const label = words[at + LABEL];
    const delayLength = words[at + DELAY_LENGTH];
    const partition = partitionOfHash(hash);
    const states = this.partitions[partition];
    const sampled = this.timed && --this.untilSample === 0;
    const started = sampled ? performance.now() : 0;
    const index = states.insert(words, at + DELAY + delayLength, hash, source, label >> 2);
    if (sampled) this.sample(partition, performance.now() - started);
    if (!this.logged) return;
    const { edges } = this.shards[partition];
    const edge = edges.claim(this.labelled ? EDGE_DELAY + delayLength : PLAIN_EDGE);
    const { page } = edges;
    page[edge + EDGE_SOURCE] = source;
    page[edge + EDGE_LABEL] = states.match === INSIDE ? label : label | BLACK_HEAD;
    page[edge + EDGE_TARGET] = stateId(partition, index);
    if (!this.labelled) return;
    page[edge + EDGE_ORDINAL] = words[at + ORDINAL];
    page[edge + EDGE_DELAY_LENGTH] = delayLength;
    for (let i = 0; i < delayLength; i++) page[edge + EDGE_DELAY + i] = words[at + DELAY + i];
  }
}
