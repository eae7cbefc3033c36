// Numbers and words as a reader sees them. Units are those of an index's columns.

import { withTimes } from "./periods.js";

const NONE = "–";

export function fixed(value, digits, signDisplay = "negative") {
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay };
  return value.toLocaleString("en", options).replace("-", "−");
}

export function amount(value, unit) {
  if (value == null) return NONE;
  if (unit === "probability") return probability(value);
  if (unit === "percent") return `${fixed(value, 2)}%`;
  if (unit === "percentage points") return fixed(value, 2);
  if (unit === "index") return fixed(value, 1);
  const maximumSignificantDigits = unit === "data" ? 10 : 4;
  return value.toLocaleString("en", { maximumSignificantDigits }).replace("-", "−");
}

/** A difference between two amounts, in percentage points. */
export const points = (difference, unit) => (unit === "probability" ? 100 : 1) * difference;

export const signed = (value) => fixed(value, 2, "exceptZero");

export const count = (number, noun) => `${fixed(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

export const listed = (items) => new Intl.ListFormat("en-GB").format(items);

const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** The service's messages often begin with the name of a file or a series, which keeps its case. */
export function sentence(text) {
  const plain = /^(an?|the|this|there|no|more|draft|estimation) /.test(text);
  return withTimes(plain ? capital(text) : text) + (/[.?!]$/.test(text) ? "" : ".");
}

/** "error_variances" as "Error variances". */
export const spelt = (name) => capital(name.replaceAll("_", " "));

/** A model is never certain, so rounding must not say that it is. */
function probability(value) {
  if (value < 0.01) return "<1%";
  return value > 0.99 ? ">99%" : `${fixed(100 * value, 0)}%`;
}
