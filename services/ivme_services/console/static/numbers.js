// Numbers as people type and read them. Either mark is a decimal mark, in either language.

import { language, t } from "./dom.js";

export class Unreadable extends Error {}

const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;
const LIKE_THOUSANDS = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

/** Read one number. `1,500` is one and a half only where fifteen hundred would be out of range. */
export function readNumber(typed, { least, most, whole = false }) {
  const text = typed.trim().replace("−", "-");
  if (!NUMBER.test(text)) {
    throw new Unreadable(
      t(`“${text}” is not a number. Write no unit or thousands mark.`, `“${text}” bir sayı değil. Birim ve binlik ayırıcı yazmayın.`),
    );
  }
  const value = Number(text.replace(",", "."));
  const digits = text.replace(/[.,]/, "");
  if (LIKE_THOUSANDS.test(text) && Number(digits) >= least && Number(digits) <= most) {
    const decimal = text.endsWith("0") ? text.replace(/[.,]?0+$/, "") : `${text}0`;
    throw new Unreadable(
      t(`“${text}” can be read in two ways. Write ${digits} or ${decimal}.`, `“${text}” iki türlü okunabilir. ${digits} veya ${decimal} yazın.`),
    );
  }
  if (whole && !Number.isInteger(value)) throw new Unreadable(t("It must be a whole number.", "Tam sayı olmalı."));
  if (!(value >= least && value <= most)) {
    const [low, high] = [exact(least), exact(most)];
    throw new Unreadable(t(`It must be from ${low} to ${high}.`, `${low} ile ${high} arasında olmalı.`));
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
      t(`“${unclear}” can be read in two ways. `, `“${unclear}” iki türlü okunabilir. `) +
        (one
          ? t(`Write “${unclear};” for one number, or “${several}” for two.`, `Tek sayı için “${unclear};”, iki sayı için “${several}” yazın.`)
          : t("Separate the numbers with semicolons.", "Sayıları noktalı virgülle ayırın.")),
    );
  }
  return (words.length ? words : [text]).map((word) => readNumber(word, range));
}

const local = (text) => (language === "tr" ? text.replace(".", ",") : text).replace(/^-/, "−");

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
