import { lcm, Rational } from '../rational.js';

/** The part of a term that reads no timestamp: a number, once the marking is known. */
export type Offset =
  | { readonly kind: 'constant'; readonly value: Rational }
  | { readonly kind: 'count'; readonly place: number }
  | { readonly kind: Operator; readonly left: Offset; readonly right: Offset };

type Operator = 'add' | 'mul' | 'max' | 'min';

export interface Range {
  readonly least: Rational;
  readonly greatest: Rational;
}

function apply(operator: Operator, left: Rational, right: Rational): Rational {
  if (operator === 'add') return left.add(right);
  if (operator === 'mul') return left.mul(right);
  return operator === 'max' ? Rational.max(left, right) : Rational.min(left, right);
}

export function constantOffset(value: Rational): Offset {
  return { kind: 'constant', value };
}

/** Folds constants, so an offset that reads no token count is always of kind `constant`. */
export function combineOffsets(operator: Operator, left: Offset, right: Offset): Offset {
  const bothConstant = left.kind === 'constant' && right.kind === 'constant';
  return bothConstant ? constantOffset(apply(operator, left.value, right.value)) : { kind: operator, left, right };
}

export function offsetValue(offset: Offset, countOf: (place: number) => number): Rational {
  if (offset.kind === 'constant') return offset.value;
  if (offset.kind === 'count') return Rational.of(countOf(offset.place));
  return apply(offset.kind, offsetValue(offset.left, countOf), offsetValue(offset.right, countOf));
}

/** Safe bounds on an offset, from bounds on the counts that it reads. */
export function offsetRange(offset: Offset, countRange: (place: number) => Range): Range {
  if (offset.kind === 'constant') return { least: offset.value, greatest: offset.value };
  if (offset.kind === 'count') return countRange(offset.place);
  const left = offsetRange(offset.left, countRange);
  const right = offsetRange(offset.right, countRange);
  const corners = [left.least, left.greatest].flatMap((a) =>
    [right.least, right.greatest].map((b) => apply(offset.kind, a, b)),
  );
  return { least: corners.reduce(Rational.min), greatest: corners.reduce(Rational.max) };
}

/** A number that makes the offset whole in every marking. */
export function offsetDenominator(offset: Offset): bigint {
  if (offset.kind === 'constant') return offset.value.denominator;
  if (offset.kind === 'count') return 1n;
  const left = offsetDenominator(offset.left);
  const right = offsetDenominator(offset.right);
  return offset.kind === 'mul' ? left * right : lcm(left, right);
}

export function countedPlaces(offset: Offset): number[] {
  if (offset.kind === 'constant') return [];
  return offset.kind === 'count' ? [offset.place] : [...countedPlaces(offset.left), ...countedPlaces(offset.right)];
}
