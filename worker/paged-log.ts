const FIRST_PAGE = 32;
const LARGEST_PAGE = 1 << 14;
const EMPTY = new Int32Array(0);

/** Records of words, in pages that are never copied to grow and that can be given up one by one. */
export class PagedLog {
  /** The full pages. No record straddles two. */
  readonly pages: Int32Array[] = [];
  /** The page that `claim` last made room in. */
  page: Int32Array = EMPTY;
  private used: number = 0;
  private nextSize: number = FIRST_PAGE;

  /** Returns where in `page` to write the next record. */
  claim(words: number): number {
    if (this.used + words > this.page.length) this.turnPage(words);
    const at = this.used;
    this.used = at + words;
    return at;
  }

  append(source: Int32Array, from: number, words: number): void {
    const at = this.claim(words);
    const { page } = this;
    for (let i = 0; i < words; i++) page[at + i] = source[from + i];
  }

  /** Moves every record into `pages`. What is left of the open page is kept for later records. */
  seal(): void {
    if (this.used > 0) this.pages.push(this.page.subarray(0, this.used));
    this.page = this.page.subarray(this.used);
    this.used = 0;
  }

  /** Frees a page, and keeps the others' numbers. */
  drop(page: number): void {
    this.pages[page] = EMPTY;
  }

  private turnPage(words: number): void {
    this.seal();
    this.page = new Int32Array(Math.max(words, this.nextSize));
    this.nextSize = Math.min(2 * this.nextSize, LARGEST_PAGE);
  }
}
