import { SIGNATURE_WORDS } from '../shared/symbolic/space.js';
import { WordBuffer } from '../shared/word-buffer.js';

// An entry is a signature's numbers, then a state's index and the address of its body.
const INDEX = SIGNATURE_WORDS - 1;
const BODY = SIGNATURE_WORDS;
const ENTRY = SIGNATURE_WORDS + 1;

/** The exact tests, which a bucket makes only where signatures allow them to succeed. */
export interface BodyTests {
  /** Whether the stored body includes the new one. */
  covers(body: number): boolean;
  /** Absorbs the stored body if the new one includes it, and says whether it did. */
  absorbs(body: number): boolean;
}

/** The live states of a key that has many. They are shelved by their signatures' bits, oldest first on each shelf. */
export class Bucket {
  private readonly bits: WordBuffer = new WordBuffer(8);
  private readonly shelves: WordBuffer[] = [];

  add(signature: Int32Array, index: number, body: number): void {
    let which = 0;
    while (which < this.bits.length && this.bits.words[which] !== signature[0]) which++;
    if (which === this.bits.length) {
      this.bits.push(signature[0]);
      this.shelves.push(new WordBuffer(2 * ENTRY));
    }
    const shelf = this.shelves[which];
    shelf.append(signature, 1, SIGNATURE_WORDS - 1);
    shelf.push(index);
    shelf.push(body);
  }

  /** The newest body that covers the new one, or 0. */
  findCover(signature: Int32Array, tests: BodyTests): number {
    const { words: bits, length } = this.bits;
    const own = signature[0];
    const a = signature[1];
    const b = signature[2];
    const c = signature[3];
    const d = signature[4];
    const e = signature[5];
    const f = signature[6];
    let newest = -1;
    let cover = 0;
    for (let which = length - 1; which >= 0; which--) {
      if ((own & ~bits[which]) !== 0) continue;
      const shelf = this.shelves[which];
      const { words } = shelf;
      for (let at = shelf.length - ENTRY; at >= 0 && words[at + INDEX] > newest; at -= ENTRY) {
        // One branch for all six differences predicts far better than six branches.
        const slack = (words[at] - a) | (words[at + 1] - b) | (words[at + 2] - c) | (words[at + 3] - d);
        if ((slack | (words[at + 4] - e) | (words[at + 5] - f)) < 0 || !tests.covers(words[at + BODY])) continue;
        newest = words[at + INDEX];
        cover = words[at + BODY];
      }
    }
    return cover;
  }

  /** Removes the bodies that the new one absorbs. */
  absorbInto(signature: Int32Array, tests: BodyTests): void {
    const { words: bits, length } = this.bits;
    const own = signature[0];
    const a = signature[1];
    const b = signature[2];
    const c = signature[3];
    const d = signature[4];
    const e = signature[5];
    const f = signature[6];
    for (let which = 0; which < length; which++) {
      if ((bits[which] & ~own) !== 0) continue;
      const shelf = this.shelves[which];
      const { words } = shelf;
      for (let at = shelf.length - ENTRY; at >= 0; at -= ENTRY) {
        const slack = (a - words[at]) | (b - words[at + 1]) | (c - words[at + 2]) | (d - words[at + 3]);
        if ((slack | (e - words[at + 4]) | (f - words[at + 5])) < 0 || !tests.absorbs(words[at + BODY])) continue;
        words.copyWithin(at, at + ENTRY, shelf.length);
        shelf.length -= ENTRY;
      }
    }
  }
}
