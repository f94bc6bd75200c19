import type { Rational } from '../rational.js';

export interface LinearTerm {
  readonly variable: number;
  readonly factor: Rational;
}

/** `sum of terms  relation  bound`. Each variable occurs at most once, and no factor is zero. */
export interface LinearConstraint {
  readonly terms: readonly LinearTerm[];
  readonly relation: '<' | '<=' | '=';
  readonly bound: Rational;
}

/** A least or greatest value, which a strict constraint lets one approach but not attain. */
export interface Extreme {
  readonly value: Rational;
  readonly attained: boolean;
}
