import { InputError, type Position } from '../errors.js';
import { Rational } from '../rational.js';
import { grouped, LIMITS } from './limits.js';
import { excerpt } from './names.js';

export const DECIMAL = String.raw`(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+−]?\d+)?`;

const SIGNED_FRACTION = new RegExp(String.raw`^([-+−–]?)\s*(${DECIMAL})(?:\s*/\s*(${DECIMAL}))?$`);

export function decimalComma(text: string, at?: Position): InputError {
  return new InputError(
    `${excerpt(text)} looks like a number with a decimal comma or a thousands separator: ` +
      'write 1.5 or 1500, or put a space after a comma that separates two values',
    at,
  );
}

function numberTooLong(text: string, at?: Position): InputError {
  return new InputError(`the number ${excerpt(text)} is too long: the limit is ${LIMITS.digits} digits`, at);
}

export function digitCount(text: string): number {
  return text.replace(/\D/g, '').length;
}

function exactString(value: Rational, text: string, at?: Position): string {
  const exact = value.toString();
  if (digitCount(exact) > LIMITS.digits) throw numberTooLong(text, at);
  return exact;
}

/** The exact string for text that matches `DECIMAL`. Equal numbers give equal strings. */
export function exactDecimal(text: string, at?: Position): string {
  if (/^(?:0|[1-9]\d{0,15})$/.test(text)) return text;
  const [mantissa, exponent = '0'] = text.replace('−', '-').split(/[eE]/);
  if (mantissa.length > LIMITS.digits + 1 || Math.abs(Number(exponent)) > LIMITS.digits) throw numberTooLong(text, at);
  const [whole, decimals = ''] = mantissa.split('.');
  const shift = Number(exponent) - decimals.length;
  const digits = BigInt(whole + decimals);
  const scale = 10n ** BigInt(Math.abs(shift));
  return exactString(shift < 0 ? Rational.of(digits, scale) : Rational.of(digits * scale), text, at);
}

/** The exact string for a number as people type it: `2`, `-0.5`, `1e3` or `1/3`. `what` starts the message. */
export function exactNumber(typed: string, what: string, at?: Position): string {
  const text = typed.trim();
  if (text.length > 4 * LIMITS.digits) throw numberTooLong(text, at);
  const match = SIGNED_FRACTION.exec(text);
  if (!match) {
    if (/\d,\d/.test(text)) throw new InputError(`${what}: ${decimalComma(text).reason}`, at);
    throw new InputError(`${what} must be a number such as 2, 0.5 or 1/3, not ${excerpt(text)}`, at);
  }
  const [, sign, top, bottom = '1'] = match;
  const divisor = Rational.parse(exactDecimal(bottom, at));
  if (divisor.sign() === 0) throw new InputError(`${what} divides by zero`, at);
  const size = Rational.parse(exactDecimal(top, at)).div(divisor);
  return exactString(sign === '' || sign === '+' ? size : size.neg(), text, at);
}

/** A count of tokens, a weight or a capacity. */
export function wholeNumber(text: string, least: number, what: string, at?: Position): number {
  if (/\d,\d/.test(text)) throw decimalComma(text, at);
  // `1.0` is how some tools print 1, but `1.000` may well be a thousand.
  const value = /^\+?\d+(?:\.00?)?$/.test(text) ? Number(text) : NaN;
  if (value >= least && value <= LIMITS.tokens) return value;
  throw new InputError(
    `${what} must be a whole number from ${least} to ${grouped(LIMITS.tokens)}, not ${excerpt(text)}`,
    at,
  );
}
