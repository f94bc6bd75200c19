/** A growable run of 32-bit words. `words` is replaced when it grows, so read it again after any append. */
export class WordBuffer {
  words: Int32Array;
  length: number = 0;

  constructor(capacity: number = 64) {
    this.words = new Int32Array(capacity);
  }

  /** Makes room for `count` more words, and returns the array to write them to. */
  reserve(count: number): Int32Array {
    if (this.length + count > this.words.length) this.grow(this.length + count);
    return this.words;
  }

  push(word: number): void {
    this.reserve(1)[this.length++] = word;
  }

  append(source: Int32Array, at: number, count: number): void {
    const words = this.reserve(count);
    const start = this.length;
    if (count > 256) words.set(source.subarray(at, at + count), start);
    else for (let i = 0; i < count; i++) words[start + i] = source[at + i];
    this.length = start + count;
  }

  /** The words in use, without a copy. */
  view(): Int32Array {
    return this.words.subarray(0, this.length);
  }

  private grow(needed: number): void {
    const grown = new Int32Array(Math.max(needed, this.words.length + (this.words.length >> 1)));
    grown.set(this.view());
    this.words = grown;
  }
}
