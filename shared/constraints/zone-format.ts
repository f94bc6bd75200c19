// The body of a packed state whose constraint is a zone. Graph files hold bodies as they are.
//
// Tokens at a fixed distance from one another form a rigid group. A token is a group and an offset, by which it is
// older than the group's newest token. Group 0 is that of TL. The matrix bounds the differences between groups.
//
//   word 0    tokens in groups << 4 | shape kind << 2 | lane width
//   word 1    groups | extra rows << 12 | extra columns << 22
//   shape     a group and an offset for each token, as the shape kind says
//   matrix    row by row, in lanes of 8, 16 or 32 bits, lowest lane first
//
// Only the coarse search has extra rows and columns. A token that no lower bound reads needs only a row, because
// nothing limits its age from above. One that no upper bound reads needs only a column. Neither is in a group.

export const BODY_HEADER = 2;
export const MOST_GROUPS = 4095;
export const MOST_EXTRAS = 1023;

/** Token `t` is alone in group `t + 1`, so the shape takes no words. */
export const SHAPE_PLAIN = 0;
/** One word a token: `offset << 12 | group`. */
export const SHAPE_NARROW = 1;
/** Two words a token: group, then offset. */
export const SHAPE_WIDE = 2;
export const NARROW_OFFSETS = 2 ** 19;

/** No packed bound or offset is this large, so that sums of a few of them still fit 32 bits. */
export const LARGEST_TIME = 2 ** 27;

/** A bound as a whole number: `2c + 1` for `<= c`, `2c` for `< c`, or this. */
export const UNBOUNDED = 2 ** 30;

export const tokensOf = (words: Int32Array, at: number): number => words[at] >>> 4;
export const shapeOf = (words: Int32Array, at: number): number => (words[at] >> 2) & 3;
/** 0, 1 or 2, for lanes of `8 << width` bits. */
export const widthOf = (words: Int32Array, at: number): number => words[at] & 3;
export const groupsOf = (words: Int32Array, at: number): number => words[at + 1] & 4095;
export const rowsOf = (words: Int32Array, at: number): number => groupsOf(words, at) + ((words[at + 1] >> 12) & 1023);
export const columnsOf = (words: Int32Array, at: number): number => groupsOf(words, at) + (words[at + 1] >>> 22);

export function matrixAt(words: Int32Array, at: number): number {
  return at + BODY_HEADER + shapeOf(words, at) * tokensOf(words, at);
}

export function groupOf(words: Int32Array, at: number, shape: number, token: number): number {
  return shape === SHAPE_PLAIN ? token + 1 : words[at + BODY_HEADER + shape * token] & 4095;
}

export function offsetOf(words: Int32Array, at: number, shape: number, token: number): number {
  if (shape === SHAPE_NARROW) return words[at + BODY_HEADER + token] >>> 12;
  return shape === SHAPE_PLAIN ? 0 : words[at + BODY_HEADER + 2 * token + 1];
}

// A lane holds its bound plus half its range, so lanes compare as unsigned numbers. All ones is unbounded.

/** The narrowest lane width that holds every bound up to this size. */
export function widthFor(largest: number): number {
  return largest < 127 ? 0 : largest < 32767 ? 1 : 2;
}

export function readCell(words: Int32Array, matrix: number, width: number, cell: number): number {
  if (width === 0) {
    const lane = (words[matrix + (cell >> 2)] >> (8 * (cell & 3))) & 0xff;
    return lane === 0xff ? UNBOUNDED : lane - 0x80;
  }
  if (width === 1) {
    const lane = (words[matrix + (cell >> 1)] >> (16 * (cell & 1))) & 0xffff;
    return lane === 0xffff ? UNBOUNDED : lane - 0x8000;
  }
  const lane = words[matrix + cell];
  return lane === -1 ? UNBOUNDED : lane ^ 0x80000000;
}

/** Packs `count` bounds at `at`, and returns the next free word. `bounds` needs three spare cells. */
export function writeCells(bounds: Int32Array, count: number, width: number, words: Int32Array, at: number): number {
  let next = at;
  bounds[count] = bounds[count + 1] = bounds[count + 2] = UNBOUNDED;
  if (width === 0) {
    for (let cell = 0; cell < count; cell += 4) {
      words[next++] =
        Math.min(bounds[cell] + 0x80, 0xff) |
        (Math.min(bounds[cell + 1] + 0x80, 0xff) << 8) |
        (Math.min(bounds[cell + 2] + 0x80, 0xff) << 16) |
        (Math.min(bounds[cell + 3] + 0x80, 0xff) << 24);
    }
  } else if (width === 1) {
    for (let cell = 0; cell < count; cell += 2) {
      words[next++] = Math.min(bounds[cell] + 0x8000, 0xffff) | (Math.min(bounds[cell + 1] + 0x8000, 0xffff) << 16);
    }
  } else {
    for (let cell = 0; cell < count; cell++) words[next++] = bounds[cell] === UNBOUNDED ? -1 : bounds[cell] ^ 0x80000000;
  }
  return next;
}
