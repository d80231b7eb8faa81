// Tables, their pages, and lists of facts.

import { rowsOf } from "./api.js";
import { button, el, empty, fill, t } from "./dom.js";
import { learnRows, nameOf, shown } from "./words.js";

const PROSE = 48;

/** A column is a key, or `{key, title, cell(row), numeric}`. With `sorting`, a title is a button. */
export function table(label, columns, rows, sorting) {
  const described = columns.map((each) => {
    const { key, ...own } = typeof each === "string" ? { key: each } : each;
    const numeric = rows.some((row) => typeof row[key] === "number");
    const prose = rows.some((row) => typeof row[key] === "string" && row[key].length > PROSE);
    return { key, title: nameOf(key), cell: (row) => shown(key, row[key]), numeric, prose, ...own };
  });
  const head = ({ key, title, numeric }) => {
    const order = sorting && sorting.key === key && (sorting.descending ? "descending" : "ascending");
    const shownTitle = sorting ? button(title, () => sorting.by(key), "", { "data-keep": `sort ${key}` }) : title;
    return el(`th${numeric ? ".number" : ""}${title.length > 26 ? ".long" : ""}`, { scope: "col", "aria-sort": order }, shownTitle);
  };
  const line = (row) =>
    described.map(({ key, title, cell, numeric, prose }) =>
      el(numeric ? "td.number" : prose ? "td.prose" : "td", { "data-title": title, "data-blank": [null, ""].includes(row[key]) }, cell(row)),
    );
  return el(
    "div.scroll",
    { role: "region", "aria-label": label, tabindex: 0 },
    el("table", {}, el("thead", {}, el("tr", {}, described.map(head))), el("tbody", {}, rows.map((row) => el("tr", {}, line(row))))),
  );
}

export function pager(offset, size, total, turn) {
  if (total <= size) return null;
  const step = (label, to, possible) => button(label, () => turn(to), ".small", { disabled: !possible, "data-keep": label });
  return el(
    "div.actions.pager",
    {},
    `${offset + 1}–${Math.min(total, offset + size)} / ${total}`,
    step(t("Previous"), offset - size, offset > 0),
    step(t("Next"), offset + size, offset + size < total),
  );
}

/** Fill a node anew, leaving the keyboard's focus and the scrolling where they were. */
export function refill(node, ...children) {
  const focused = node.contains(document.activeElement) && document.activeElement.dataset.keep;
  const left = node.querySelector(".scroll")?.scrollLeft;
  fill(node, ...children);
  if (left) node.querySelector(".scroll")?.scrollTo(left, 0);
  const again = [...node.querySelectorAll("[data-keep]:not(:disabled)")].find(({ dataset }) => dataset.keep === focused);
  if (focused) (again ?? node.querySelector(".scroll"))?.focus({ preventScroll: true });
}

/** Show a result's table in a node, a page at a time. */
export async function showRows(node, job, name, total, signal, offset = 0) {
  const size = 15;
  const { columns, rows } = await rowsOf(job, name, { offset, limit: size, signal });
  await learnRows(columns, rows, signal);
  const turn = (to) => showRows(node, job, name, total, signal, to);
  refill(node, rows.length ? table(name, columns, rows) : empty(t("The table is empty.")), pager(offset, size, total, turn));
}

const isPlain = (value) => value !== null && typeof value !== "object";

/** Return the entries of a summary that a list of facts can show. */
export const plainEntries = (summary, without = []) =>
  Object.entries(summary).filter(
    ([key, value]) => !without.includes(key) && (isPlain(value) || (Array.isArray(value) && value.length > 0 && value.length <= 12 && value.every(isPlain))),
  );

export function facts(entries) {
  const fact = ([key, value]) => {
    const text = shown(key, value);
    return el(text.length > 36 ? "div.long" : "div", {}, el("dt", {}, nameOf(key)), el("dd", {}, text));
  };
  const all = entries.map(fact);
  return el("dl.facts", {}, all.filter((each) => !each.className), all.filter((each) => each.className));
}
