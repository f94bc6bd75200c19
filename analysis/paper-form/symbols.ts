/** The timestamps of one state, numbered as its constraint's variables are. `TL` comes after the last of them. */
export interface Timestamps {
  /** The number of variables, and so the number that stands for `TL`. */
  readonly tl: number;
  /** The variable that is stamped with absolute time 0, or -1. */
  readonly origin: number;
  /** The variable that is stamped at the start of the run, or -1. */
  readonly start: number;
}

export interface NamedConstraint {
  /** By variable. */
  readonly symbols: readonly string[];
  readonly lines: readonly string[];
}

/** The origin gets no symbol: it is written as the number that it is. */
export const ORIGIN = '0';
export const START = 'start';

/**
 * Names each class of equal timestamps, given oldest first. The origin is in a class of its own, or in none.
 * `symbols` has `TL` last, and `names` is by class.
 */
export function nameClasses(
  classes: readonly (readonly number[])[],
  { tl, origin, start }: Timestamps,
): { symbols: string[]; names: string[] } {
  const symbols = new Array<string>(tl + 1).fill(ORIGIN);
  let next = 0;
  const names = classes.map((members) => {
    const alone = members.length === 1 ? members[0] : null;
    const name = alone === origin ? ORIGIN : alone === start ? START : alone === tl ? 'TL' : `T${next++}`;
    for (const member of members) symbols[member] = name;
    return name;
  });
  return { symbols, names };
}

/** `T0 + 1.5`, from a sum of symbols and the text of a number. */
export function plus(sum: string, constant: string): string {
  if (sum === ORIGIN) return constant;
  if (constant === '0') return sum;
  return constant.startsWith('-') ? `${sum} - ${constant.slice(1)}` : `${sum} + ${constant}`;
}

export interface Side {
  readonly text: string;
  readonly strict: boolean;
}

/** `lower <= symbol <= upper`, with either side left out. */
export function between(lower: Side | undefined, symbol: string, upper: Side | undefined): string {
  const left = lower ? `${lower.text} ${lower.strict ? '<' : '<='} ` : '';
  const right = upper ? ` ${upper.strict ? '<' : '<='} ${upper.text}` : '';
  return left + symbol + right;
}
