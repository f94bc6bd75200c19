import { RunFailure } from '../errors.js';
import { Rational } from '../rational.js';
import type { LinearConstraint } from './linear.js';
import {
  groupOf,
  groupsOf,
  matrixAt,
  offsetOf,
  readCell,
  shapeOf,
  tokensOf,
  UNBOUNDED,
  widthOf,
} from './zone-format.js';

const MINUS_ONE = Rational.ONE.neg();
const TL = -1;

/** A packed zone as constraints on each token's timestamp minus `TL`. */
export function readZone(words: Int32Array, at: number, variables: number, scale: number): LinearConstraint[] {
  if (tokensOf(words, at) !== variables) throw new RunFailure('a state does not hold a bound for each of its tokens');
  const difference = (left: number, right: number, relation: LinearConstraint['relation'], units: number): LinearConstraint => {
    const terms = [
      { variable: left, factor: Rational.ONE },
      { variable: right, factor: MINUS_ONE },
    ];
    return { terms: terms.filter(({ variable }) => variable !== TL), relation, bound: Rational.of(units, scale) };
  };
  const shape = shapeOf(words, at);
  const groups = groupsOf(words, at);
  const newest = new Array<number>(groups).fill(TL);
  for (let token = 0; token < variables; token++) {
    const group = groupOf(words, at, shape, token);
    if (group > 0 && offsetOf(words, at, shape, token) === 0) newest[group] = token;
  }
  const constraints: LinearConstraint[] = [];
  for (let token = 0; token < variables; token++) {
    const anchor = newest[groupOf(words, at, shape, token)];
    if (anchor !== token) constraints.push(difference(token, anchor, '=', -offsetOf(words, at, shape, token)));
  }
  for (let row = 0; row < groups; row++) {
    for (let column = 0; column < groups; column++) {
      const bound = readCell(words, matrixAt(words, at), widthOf(words, at), row * groups + column);
      if (row === column || bound === UNBOUNDED) continue;
      constraints.push(difference(newest[row], newest[column], bound & 1 ? '<=' : '<', bound >> 1));
    }
  }
  return constraints;
}
