import { InputError } from '../shared/errors.js';

// Coercions for options of type 'string'. The 'number' type of yargs would let NaN, 0x10 and 1.5 through.

export function oneValue(flag: string, value: unknown): string {
  if (Array.isArray(value)) throw new InputError(`${flag} is given more than once`);
  if (typeof value !== 'string' || value === '') throw new InputError(`${flag} needs a value`);
  return value;
}

export function text(flag: string): (value: unknown) => string {
  return (value) => oneValue(flag, value);
}

/** For an option that may be repeated. */
export function texts(flag: string): (value: unknown) => string[] {
  return (value) => [value].flat().map((each) => oneValue(flag, each));
}

export function wholeNumber(flag: string, least: number): (value: unknown) => number {
  return (value) => {
    const digits = oneValue(flag, value);
    if (/^\d{1,15}$/.test(digits) && Number(digits) >= least) return Number(digits);
    throw new InputError(`${flag} takes a whole number from ${least} up, not "${digits}"`);
  };
}

export function seconds(flag: string): (value: unknown) => number {
  return (value) => {
    const digits = oneValue(flag, value);
    if (/^(\d{1,9}(\.\d*)?|\.\d+)$/.test(digits)) return Number(digits);
    throw new InputError(`${flag} takes a number of seconds, not "${digits}"`);
  };
}
