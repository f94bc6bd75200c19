import { BLACK_HEAD } from '../shared/graph/format.js';
import { PARTITIONS, partitionOfHash, stateId } from '../shared/protocol/ids.js';
import type { StateSpace } from '../shared/symbolic/space.js';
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
import { INSIDE } from './partition.js';
import { Shard } from './shard.js';

/** One insertion in this many is timed. It is odd, so as not to keep step with a net's transitions. */
const SAMPLE_EVERY = 31;
/** A sample that took longer met a pause of the process, which is no partition's fault. */
const LONGEST_SAMPLE_RATIO = 100;

/** A worker's shards, and the reduce step: the one way in for successors. */
export class Holdings {
  /** By partition. Those of other workers are empty. */
  readonly shards: Shard[];
  readonly labelled: boolean;
  /** Whether the coordinator wants to know where the time goes. */
  timed: boolean = false;
  /** Since the last report: how many successors came, and by partition about how many milliseconds they took. */
  stored: number = 0;
  readonly reduceTime: Float64Array = new Float64Array(PARTITIONS);
  /** The same time, over all partitions and ever. */
  reduceTotal: number = 0;

  private readonly logged: boolean;
  private untilSample: number = SAMPLE_EVERY;
  private usualSample: number = 0.01;

  constructor(
    readonly space: StateSpace,
    readonly detail: EdgeDetail,
  ) {
    this.shards = Array.from({ length: PARTITIONS }, (_, partition) => new Shard(partition, space));
    this.logged = detail !== 'none';
    this.labelled = detail === 'labelled';
  }

  /** `label` is four times the transition, with `BLACK_TAIL`. */
  store(
    words: Int32Array,
    at: number,
    hash: number,
    source: number,
    label: number,
    ordinal: number,
    delay: Int32Array,
    delayAt: number,
    delayLength: number,
  ): void {
    const partition = partitionOfHash(hash);
    const { states, edges } = this.shards[partition];
    const sampled = this.timed && --this.untilSample === 0;
    const started = sampled ? performance.now() : 0;
    const index = states.insert(words, at, hash, source, label >> 2);
    if (sampled) this.sample(partition, performance.now() - started);
    this.stored++;
    if (!this.logged) return;
    const edge = edges.claim(this.labelled ? EDGE_DELAY + delayLength : PLAIN_EDGE);
    const { page } = edges;
    page[edge + EDGE_SOURCE] = source;
    page[edge + EDGE_LABEL] = states.match === INSIDE ? label : label | BLACK_HEAD;
    page[edge + EDGE_TARGET] = stateId(partition, index);
    if (!this.labelled) return;
    page[edge + EDGE_ORDINAL] = ordinal;
    page[edge + EDGE_DELAY_LENGTH] = delayLength;
    for (let i = 0; i < delayLength; i++) page[edge + EDGE_DELAY + i] = delay[delayAt + i];
  }

  /** Forgets a partition that has moved away. */
  clear(partition: number): void {
    this.shards[partition] = new Shard(partition, this.space);
  }

  private sample(partition: number, measured: number): void {
    const milliseconds = Math.min(measured, LONGEST_SAMPLE_RATIO * this.usualSample);
    this.usualSample = Math.max(0.0001, this.usualSample + (milliseconds - this.usualSample) / 64);
    this.reduceTime[partition] += SAMPLE_EVERY * milliseconds;
    this.reduceTotal += SAMPLE_EVERY * milliseconds;
    this.untilSample = SAMPLE_EVERY;
  }
}
