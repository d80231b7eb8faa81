// Numbers as people type and read them. Either mark is a decimal mark, in either language.

import { decimalMark, t } from "./dom.js";

export class Unreadable extends Error {}

const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const LIKE_THOUSANDS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Read one number. `1,500` is one and a half only where fifteen hundred would be out of range. */
export function readNumber(typed, { least, most, whole = false }) {
  const text = typed.trim().replace("−", "-");
  if (!NUMBER.test(text)) {
    throw new Unreadable(t("“{text}” is not a number. Write no unit or thousands mark.", { text }));
  }
  const value = Number(text.replace(",", "."));
  const digits = text.replace(/[.,]/, "");
  if (LIKE_THOUSANDS.test(text) && Number(digits) >= least && Number(digits) <= most) {
    const decimal = text.endsWith("0") ? text.replace(/[.,]?0+$/, "") : `${text}0`;
    throw new Unreadable(t("“{text}” can be read in two ways. Write {digits} or {decimal}.", { text, digits, decimal }));
  }
  if (whole && !Number.isInteger(value)) throw new Unreadable(t("It must be a whole number."));
  if (!(value >= least && value <= most)) {
    throw new Unreadable(t("It must be from {least} to {most}.", { least: exact(least), most: exact(most) }));
  }
  return value;
}

/** Read numbers parted by semicolons, spaces, or commas with spaces. A bare `5,10` could be one or two. */
export function readList(typed, range) {
  const text = typed.trim();
  const words = text.split(/\s*;\s*|,?\s+/).filter(Boolean);
  const commaParts = /,\s/.test(text) || (words.length === 1 && !text.includes(";"));
  const unclear = commaParts && words.find((word) => /\d,\d/.test(word));
  if (unclear) {
    const one = unclear.split(",").length === 2 && !unclear.includes(".");
    const several = unclear.replaceAll(",", "; ");
    throw new Unreadable(
      one
        ? t("“{text}” can be read in two ways. Write “{text};” for one number, or “{several}” for two.", { text: unclear, several })
        : t("“{text}” can be read in two ways. Separate the numbers with semicolons.", { text: unclear }),
    );
  }
  return (words.length ? words : [text]).map((word) => readNumber(word, range));
}

const local = (text) => text.replace(".", decimalMark).replace(/^-/, "−");

export const exact = (value) => local(String(Number(value.toPrecision(12))));

/** Thousands are not grouped, so that what is shown has one reading. A short number gains no zeros. */
export function rounded(value, digits = 4) {
  if (Number(value.toPrecision(digits)) === Number(value.toPrecision(12))) return exact(value);
  return local(Math.abs(value) >= 10 ** digits ? value.toFixed(0) : value.toPrecision(digits));
}

/** Write a value with enough digits that rounding cannot hide which side of its limit it is on. */
export function beside(value, limit) {
  let digits = 4;
  while (digits < 10 && value !== limit && value.toPrecision(digits) === limit.toPrecision(digits)) digits++;
  return rounded(value, digits);
}
