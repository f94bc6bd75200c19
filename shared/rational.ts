export function gcd(a: bigint, b: bigint): bigint {
  let x = a < 0n ? -a : a;
  let y = b < 0n ? -b : b;
  while (y !== 0n) {
    const rest = x % y;
    x = y;
    y = rest;
  }
  return x;
}

export function lcm(a: bigint, b: bigint): bigint {
  return (a / gcd(a, b)) * b;
}

/** An exact fraction, always in lowest terms with a positive denominator. */
export class Rational {
  static readonly ZERO: Rational = new Rational(0n, 1n);
  static readonly ONE: Rational = new Rational(1n, 1n);

  private constructor(
    readonly numerator: bigint,
    readonly denominator: bigint,
  ) {}

  static of(numerator: bigint | number, denominator: bigint | number = 1n): Rational {
    const top = BigInt(numerator);
    const bottom = BigInt(denominator);
    if (bottom === 1n) return new Rational(top, 1n);
    if (bottom === 0n) throw new RangeError('division by zero');
    const divisor = bottom < 0n ? -gcd(top, bottom) : gcd(top, bottom);
    return new Rational(top / divisor, bottom / divisor);
  }

  /** Reads what `toString` writes: `-2`, `0.5` or `1/3`. */
  static parse(text: string): Rational {
    const match = /^(-?\d+)(?:\.(\d+)|\/(\d+))?$/.exec(text);
    if (!match) throw new RangeError(`not an exact number: ${text}`);
    const [, whole, decimals = '', divisor] = match;
    return Rational.of(BigInt(whole + decimals), divisor ? BigInt(divisor) : 10n ** BigInt(decimals.length));
  }

  static max(a: Rational, b: Rational): Rational {
    return a.compare(b) >= 0 ? a : b;
  }

  static min(a: Rational, b: Rational): Rational {
    return a.compare(b) <= 0 ? a : b;
  }

  add(other: Rational): Rational {
    if (this.denominator === other.denominator) return Rational.of(this.numerator + other.numerator, this.denominator);
    return Rational.of(
      this.numerator * other.denominator + other.numerator * this.denominator,
      this.denominator * other.denominator,
    );
  }

  sub(other: Rational): Rational {
    return this.add(other.neg());
  }

  mul(other: Rational): Rational {
    return Rational.of(this.numerator * other.numerator, this.denominator * other.denominator);
  }

  div(other: Rational): Rational {
    return Rational.of(this.numerator * other.denominator, this.denominator * other.numerator);
  }

  neg(): Rational {
    return new Rational(-this.numerator, this.denominator);
  }

  sign(): number {
    return this.numerator < 0n ? -1 : this.numerator > 0n ? 1 : 0;
  }

  compare(other: Rational): number {
    const difference = this.numerator * other.denominator - other.numerator * this.denominator;
    return difference < 0n ? -1 : difference > 0n ? 1 : 0;
  }

  equals(other: Rational): boolean {
    return this.numerator === other.numerator && this.denominator === other.denominator;
  }

  /** The nearest double: for drawing, never for deciding. */
  toNumber(): number {
    return Number(this.numerator) / Number(this.denominator);
  }

  /** A decimal where one is exact, and otherwise a fraction. */
  toString(): string {
    let rest = this.denominator;
    let digits = 0;
    for (; rest !== 1n; digits++) {
      const common = gcd(rest, 10n);
      if (common === 1n) return `${this.numerator}/${this.denominator}`;
      rest /= common;
    }
    if (digits === 0) return `${this.numerator}`;
    const size = this.numerator < 0n ? -this.numerator : this.numerator;
    const text = `${(size * 10n ** BigInt(digits)) / this.denominator}`.padStart(digits + 1, '0');
    return `${this.numerator < 0n ? '-' : ''}${text.slice(0, -digits)}.${text.slice(-digits)}`;
  }

  toJSON(): string {
    return this.toString();
  }
}
