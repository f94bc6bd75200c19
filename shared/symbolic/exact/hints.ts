import { floorDiv, fromBig, type Int, mul, neg } from '../../constraints/integer.js';
import type { Polyhedron } from '../../constraints/polyhedron.js';
import { AT_MOST, differenceRow } from '../../constraints/row.js';
import { Rational } from '../../rational.js';
import { SIGNATURE_WORDS } from '../space.js';
import { termsOf, type TimedNet } from '../timed-net.js';
import { BODY_HEADER } from './codec.js';
import { TL } from './tokens.js';

const TICKS_IN_LARGEST = 2 ** 20;
const MOST_TICKS = 2 ** 30;
const SIGNATURE_BITS = 32 * SIGNATURE_WORDS;

/**
 * The greatest age and minus the least age of each token, rounded to ticks. Rounding keeps order, so each hint of a
 * state is at least that of any state inside it. That refutes most inclusions without reading a row.
 */
export class Hints {
  private readonly ticksTop: Int;
  private readonly ticksBottom: Int;
  /** The net's constants, ascending, in ticks: the ages that best tell its states apart. */
  private readonly marks: number[];

  constructor(timed: TimedNet) {
    const offsets = timed.transitions.flatMap(termsOf).map((term) => term.offset);
    const constants = offsets.flatMap((offset) => (offset.kind === 'constant' && offset.value.sign() > 0 ? offset.value : []));
    const largest = constants.length > 0 ? constants.reduce(Rational.max) : Rational.ONE;
    this.ticksTop = mul(fromBig(largest.denominator), TICKS_IN_LARGEST);
    this.ticksBottom = fromBig(largest.numerator);
    const marks = constants.map((constant) => this.ticks(fromBig(constant.numerator), fromBig(constant.denominator)));
    this.marks = [...new Set([0, ...marks])].sort((a, b) => a - b);
  }

  of(state: Polyhedron, variables: number): number[] {
    const hints: number[] = [];
    for (let variable = TL + 1; variable < variables; variable++) {
      const oldest = state.limitOf(differenceRow(TL, variable, AT_MOST));
      const newest = state.limitOf(differenceRow(variable, TL, AT_MOST));
      hints.push(oldest ? this.ticks(oldest.top, oldest.bottom) : MOST_TICKS);
      hints.push(newest ? 0 - this.ticks(neg(newest.top), newest.bottom) : 0);
    }
    return hints;
  }

  sign(words: Int32Array, bodyAt: number, signature: Int32Array): void {
    signature.fill(0, 0, SIGNATURE_WORDS);
    const { marks } = this;
    const count = Math.min(words[bodyAt + 1], SIGNATURE_BITS);
    const each = Math.min(marks.length, Math.floor(SIGNATURE_BITS / count));
    for (let i = 0, bit = 0; i < count; i++) {
      const hint = words[bodyAt + BODY_HEADER + i];
      for (let k = 0; k < each; k++, bit++) {
        const mark = marks[Math.floor(((k + 0.5) * marks.length) / each)];
        if (i % 2 === 0 ? hint > mark : hint >= -mark) signature[bit >> 5] |= 1 << (bit & 31);
      }
    }
  }

  private ticks(top: Int, bottom: Int): number {
    const ticks = floorDiv(mul(top, this.ticksTop), mul(bottom, this.ticksBottom));
    return ticks < MOST_TICKS ? Number(ticks) : MOST_TICKS;
  }
}

export function mayInclude(outer: Int32Array, outerAt: number, inner: Int32Array, innerAt: number): boolean {
  for (let i = BODY_HEADER, end = BODY_HEADER + outer[outerAt + 1]; i < end; i++) {
    if (outer[outerAt + i] < inner[innerAt + i]) return false;
  }
  return true;
}
