/** An exact decimal of any length, so that a view loses no digit however deep it goes. */
export class Decimal {
  /**
   * The number `digits` × 10 ^ `exponent`.
   * @param {bigint} digits
   * @param {number} exponent
   */
  constructor(digits, exponent) {
    this.digits = digits;
    this.exponent = digits === 0n ? 0 : exponent;
  }

  /** @param {string | number} value such as `-1.25e-300` */
  static of(value) {
    const [mantissa = "", exponent = "0"] = String(value).split("e");
    const [whole = "", fraction = ""] = mantissa.split(".");
    return new Decimal(BigInt(whole + fraction), Number(exponent) - fraction.length);
  }

  /** The power of ten of its first digit. */
  get magnitude() {
    return this.digits.toString().replace("-", "").length - 1 + this.exponent;
  }

  /** @param {Decimal} other */
  plus(other) {
    const exponent = Math.min(this.exponent, other.exponent);
    const aligned = (/** @type {Decimal} */ term) => term.digits * 10n ** BigInt(term.exponent - exponent);
    return new Decimal(aligned(this) + aligned(other), exponent);
  }

  /** @param {number} factor */
  times(factor) {
    const other = Decimal.of(factor);
    return new Decimal(this.digits * other.digits, this.exponent + other.exponent);
  }

  /**
   * The quotient as a double, which the two numbers themselves need not fit in.
   * @param {Decimal} other
   */
  over(other) {
    const shift = other.magnitude;
    return Number(`${this.digits}e${this.exponent - shift}`) / Number(`${other.digits}e${other.exponent - shift}`);
  }

  /** @param {number} exponent the power of ten of the last digit to keep */
  rounded(exponent) {
    if (exponent <= this.exponent) return this;
    const unit = 10n ** BigInt(exponent - this.exponent);
    return new Decimal((this.digits + (this.digits < 0n ? -unit : unit) / 2n) / unit, exponent);
  }

  /** With every digit, and no exponent. */
  toString() {
    const sign = this.digits < 0n ? "-" : "";
    const digits = this.digits.toString().replace("-", "");
    if (this.exponent >= 0) return sign + digits + "0".repeat(this.exponent);
    const padded = digits.padStart(1 - this.exponent, "0");
    return `${sign}${padded.slice(0, this.exponent)}.${padded.slice(this.exponent)}`.replace(/\.?0*$/, "");
  }

  /** With an exponent, if it would begin with many zeros. */
  toCompact() {
    const magnitude = this.magnitude;
    return magnitude > -5 ? String(this) : `${new Decimal(this.digits, this.exponent - magnitude)}e${magnitude}`;
  }
}
