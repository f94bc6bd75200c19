import { hashKey } from '../shared/symbolic/hash.js';
import { SIGNATURE_WORDS, STATE_HEADER, type StateSpace } from '../shared/symbolic/space.js';
import { WordBuffer } from '../shared/word-buffer.js';

/** How the last inserted state relates to the one whose index `insert` returned. */
export const NEW = 0;
export const EQUAL = 1;
export const INSIDE = 2;

export const NOT_ABSORBED = -1;

// One record for each state ever stored.
const PARENT = 0;
/** The transition, above two bits of flags. */
const LABEL = 1;
const KEY_AT = 2;
const BODY_AT = 3;
const ABSORBER = 4;
const RECORD = 5;

// A key in the arena is [first body, length, ...words], and a body is [next body, index, length, ...words].
// A key's live bodies form a list, newest first, that ends in 0. A negative first body is the complement of a bucket.
const KEY_HEADER = 2;
const BODY_HEADER = 3;

/** A key with more live states than this gets a bucket of signatures. */
const LONGEST_LIST = 6;
const BUCKET_ENTRY = SIGNATURE_WORDS + 1;

const signature = new Int32Array(SIGNATURE_WORDS);

function sameWords(a: Int32Array, aAt: number, b: Int32Array, bAt: number, length: number): boolean {
  for (let i = 0; i < length; i++) if (a[aAt + i] !== b[bAt + i]) return false;
  return true;
}

/**
 * The maximal states of the keys that hash to one partition. States are numbered in the order of their insertion.
 * Where several cover a new one the newest is chosen, so every result follows from that order alone.
 */
export class Partition {
  /** States ever stored. */
  size: number = 0;
  /** States not absorbed. */
  live: number = 0;
  /** `NEW`, `EQUAL` or `INSIDE`, for the last `insert`. */
  match: number = NEW;

  private readonly records: WordBuffer = new WordBuffer(4 * RECORD);
  private readonly arena: WordBuffer = new WordBuffer();
  private readonly buckets: WordBuffer[] = [];
  /** Open addressing over pairs of a hash and a key's place in the arena. */
  private table: Int32Array = new Int32Array(16);
  private keys: number = 0;

  constructor(private readonly space: StateSpace) {
    // Offset 0 means "none".
    this.arena.push(0);
  }

  /**
   * Stores a packed state unless a live one covers it, and absorbs those that it covers. Returns the index of the
   * new state or of the covering one. `hash` is its `hashKey`. An initial state has -1 for parent and transition.
   */
  insert(words: Int32Array, at: number, hash: number, parent: number, transition: number): number {
    const keyAt = this.internKey(words, at, hash);
    const first = this.arena.words[keyAt];
    const bodyAt = at + STATE_HEADER + words[at];
    if (first !== 0) {
      const cover = first > 0 ? this.scanList(keyAt, words, bodyAt) : this.scanBucket(~first, words, bodyAt);
      if (cover !== 0) {
        const arena = this.arena.words;
        const length = words[at + 1];
        const equal = arena[cover + 2] === length && sameWords(arena, cover + BODY_HEADER, words, bodyAt, length);
        this.match = equal ? EQUAL : INSIDE;
        return arena[cover + 1];
      }
    }
    this.match = NEW;
    return this.store(keyAt, words, at, parent, transition);
  }

  /**
   * Call between rounds. It allows the words of the states absorbed so far to be dropped, so that `copyState` then
   * works only for states that were live at this call or stored after it.
   */
  release(): void {}

  /** Appends a state's packed words to `into`. */
  copyState(index: number, into: WordBuffer): void {
    const arena = this.arena.words;
    const keyAt = this.records.words[index * RECORD + KEY_AT];
    const bodyAt = this.records.words[index * RECORD + BODY_AT];
    into.push(arena[keyAt + 1]);
    into.push(arena[bodyAt + 2]);
    into.append(arena, keyAt + KEY_HEADER, arena[keyAt + 1]);
    into.append(arena, bodyAt + BODY_HEADER, arena[bodyAt + 2]);
  }

  /** The later state of this partition that absorbed this one, and may since be absorbed too, or `NOT_ABSORBED`. */
  absorbedBy(index: number): number {
    return this.records.words[index * RECORD + ABSORBER];
  }

  parent(index: number): number {
    return this.records.words[index * RECORD + PARENT];
  }

  transition(index: number): number {
    return this.records.words[index * RECORD + LABEL] >> 2;
  }

  /** Two bits for the caller, such as `DEADLOCK` and `UNEXPANDED`. They start at 0. */
  flags(index: number): number {
    return this.records.words[index * RECORD + LABEL] & 3;
  }

  setFlags(index: number, flags: number): void {
    this.records.words[index * RECORD + LABEL] = (this.transition(index) << 2) | flags;
  }

  /** Rebuilds the next state of a saved partition, one that is live, with no inclusion checks. Returns its index. */
  restoreLive(words: Int32Array, at: number, parent: number, transition: number): number {
    const keyAt = this.internKey(words, at, hashKey(words, at));
    if (this.arena.words[keyAt] < 0) this.space.sign(words, at + STATE_HEADER + words[at], signature);
    return this.store(keyAt, words, at, parent, transition);
  }

  /** Rebuilds the next state of a saved partition, one that is absorbed and so needs no words. Returns its index. */
  restoreAbsorbed(absorber: number, parent: number, transition: number): number {
    return this.addRecord(parent, transition, 0, 0, absorber);
  }

  private internKey(words: Int32Array, at: number, hash: number): number {
    const table = this.table;
    const arena = this.arena.words;
    const mask = table.length - 1;
    const length = words[at];
    let slot = (hash << 1) & mask;
    for (; table[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (table[slot] !== hash) continue;
      const keyAt = table[slot + 1];
      if (arena[keyAt + 1] === length && sameWords(arena, keyAt + KEY_HEADER, words, at + STATE_HEADER, length)) {
        return keyAt;
      }
    }
    const keyAt = this.arena.length;
    this.arena.push(0);
    this.arena.push(length);
    this.arena.append(words, at + STATE_HEADER, length);
    table[slot] = hash;
    table[slot + 1] = keyAt;
    if (++this.keys * 3 > table.length) this.growTable();
    return keyAt;
  }

  private growTable(): void {
    const old = this.table;
    const table = (this.table = new Int32Array(2 * old.length));
    const mask = table.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (table[slot + 1] !== 0) slot = (slot + 2) & mask;
      table[slot] = old[from];
      table[slot + 1] = old[from + 1];
    }
  }

  // Each scan returns the covering body, or absorbs all that the new one covers and returns 0. One pass does both:
  // no live state includes another, so a state that covers one of them is covered by none.

  private scanList(keyAt: number, words: Int32Array, bodyAt: number): number {
    const { space } = this;
    const arena = this.arena.words;
    if (space.keysOnly) return arena[keyAt];
    let link = keyAt;
    let survivors = 0;
    for (let body = arena[link]; body !== 0; body = arena[link]) {
      if (space.includes(arena, body + BODY_HEADER, words, bodyAt)) return body;
      if (space.includes(words, bodyAt, arena, body + BODY_HEADER)) {
        this.absorb(body);
        arena[link] = arena[body];
      } else {
        link = body;
        survivors++;
      }
    }
    if (survivors >= LONGEST_LIST) {
      this.makeBucket(keyAt);
      space.sign(words, bodyAt, signature);
    }
    return 0;
  }

  private scanBucket(which: number, words: Int32Array, bodyAt: number): number {
    const { space } = this;
    const arena = this.arena.words;
    const bucket = this.buckets[which];
    const entries = bucket.words;
    space.sign(words, bodyAt, signature);
    const [s0, s1, s2, s3] = [signature[0], signature[1], signature[2], signature[3]];
    let firstHole = -1;
    for (let entry = bucket.length - BUCKET_ENTRY; entry >= 0; entry -= BUCKET_ENTRY) {
      const e0 = entries[entry];
      const e1 = entries[entry + 1];
      const e2 = entries[entry + 2];
      const e3 = entries[entry + 3];
      if (((s0 & ~e0) | (s1 & ~e1) | (s2 & ~e2) | (s3 & ~e3)) === 0) {
        const body = entries[entry + SIGNATURE_WORDS];
        if (space.includes(arena, body + BODY_HEADER, words, bodyAt)) return body;
      }
      if (((e0 & ~s0) | (e1 & ~s1) | (e2 & ~s2) | (e3 & ~s3)) === 0) {
        const body = entries[entry + SIGNATURE_WORDS];
        if (space.includes(words, bodyAt, arena, body + BODY_HEADER)) {
          this.absorb(body);
          entries[entry + SIGNATURE_WORDS] = 0;
          firstHole = entry;
        }
      }
    }
    if (firstHole >= 0) closeHoles(bucket, firstHole);
    return 0;
  }

  private makeBucket(keyAt: number): void {
    const arena = this.arena.words;
    const newestFirst: number[] = [];
    for (let body = arena[keyAt]; body !== 0; body = arena[body]) newestFirst.push(body);
    const bucket = new WordBuffer(4 * LONGEST_LIST * BUCKET_ENTRY);
    for (const body of newestFirst.reverse()) {
      this.space.sign(arena, body + BODY_HEADER, signature);
      bucket.append(signature, 0, SIGNATURE_WORDS);
      bucket.push(body);
    }
    arena[keyAt] = ~this.buckets.length;
    this.buckets.push(bucket);
  }

  private absorb(body: number): void {
    this.records.words[this.arena.words[body + 1] * RECORD + ABSORBER] = this.size;
    this.live--;
  }

  /** If the key has a bucket, `signature` must be the state's. */
  private store(keyAt: number, words: Int32Array, at: number, parent: number, transition: number): number {
    const { arena } = this;
    const body = arena.length;
    const first = arena.words[keyAt];
    arena.push(first > 0 ? first : 0);
    arena.push(this.size);
    arena.push(words[at + 1]);
    arena.append(words, at + STATE_HEADER + words[at], words[at + 1]);
    if (first >= 0) {
      arena.words[keyAt] = body;
    } else {
      this.buckets[~first].append(signature, 0, SIGNATURE_WORDS);
      this.buckets[~first].push(body);
    }
    this.live++;
    return this.addRecord(parent, transition, keyAt, body, NOT_ABSORBED);
  }

  private addRecord(parent: number, transition: number, keyAt: number, bodyAt: number, absorber: number): number {
    const records = this.records.reserve(RECORD);
    const at = this.records.length;
    records[at + PARENT] = parent;
    records[at + LABEL] = transition << 2;
    records[at + KEY_AT] = keyAt;
    records[at + BODY_AT] = bodyAt;
    records[at + ABSORBER] = absorber;
    this.records.length += RECORD;
    return this.size++;
  }
}

function closeHoles(bucket: WordBuffer, firstHole: number): void {
  const entries = bucket.words;
  let to = firstHole;
  for (let from = firstHole; from < bucket.length; from += BUCKET_ENTRY) {
    if (entries[from + SIGNATURE_WORDS] === 0) continue;
    for (let i = 0; i < BUCKET_ENTRY; i++) entries[to++] = entries[from + i];
  }
  bucket.length = to;
}
