import { Polyhedron } from '../../constraints/polyhedron.js';
import { readRows } from './codec.js';
import { mayInclude } from './hints.js';

const CACHE_SLOTS = 1024;

function sameBody(a: Int32Array, aAt: number, b: Int32Array, bAt: number): boolean {
  for (let i = 0; i < a[aAt]; i++) if (a[aAt + i] !== b[bAt + i]) return false;
  return true;
}

/** Reads packed polyhedra. It keeps recent ones, since a store compares the same few again and again. */
export class Bodies {
  private readonly recent: ({ words: Int32Array; state: Polyhedron } | null)[] = Array(CACHE_SLOTS).fill(null);

  read(words: Int32Array, bodyAt: number): Polyhedron {
    const end = bodyAt + words[bodyAt];
    let hash = 0;
    for (let at = bodyAt; at < end; at++) hash = Math.imul(hash ^ words[at] ^ (hash >>> 15), 0x9e3779b1);
    const slot = (hash >>> 16) % CACHE_SLOTS;
    const known = this.recent[slot];
    if (known && sameBody(known.words, 0, words, bodyAt)) return known.state;
    const state = Polyhedron.fromCanonicalRows(readRows(words, bodyAt));
    this.recent[slot] = { words: words.slice(bodyAt, end), state };
    return state;
  }

  includes(outer: Int32Array, outerAt: number, inner: Int32Array, innerAt: number): boolean {
    if (!mayInclude(outer, outerAt, inner, innerAt)) return false;
    return sameBody(outer, outerAt, inner, innerAt) || this.read(outer, outerAt).includes(this.read(inner, innerAt));
  }
}
