// The words for what the server stores in English: states, columns, warnings and clauses.

import { api, heard } from "./api.js";
import { el, language, t } from "./dom.js";
import { exact, rounded } from "./numbers.js";

/** Of one request for wording. */
const [MOST_SIGNS, MOST_TEXTS] = [60_000, 500];

const table = (entries) => new Map(Object.entries(entries));

/** A tone and a label. */
export const STATES = table({
  queued: ["plain", t("Queued")],
  running: ["busy", t("Running")],
  succeeded: ["good", t("Done")],
  failed: ["bad", t("Failed")],
  cancelled: ["plain", t("Cancelled")],
});

export const VERDICTS = table({
  pass: ["good", t("Met")],
  provisional: ["warn", t("Provisional")],
  unchecked: ["bad", t("Not checked")],
  fail: ["bad", t("Not met")],
  engineer: ["plain", t("For the engineer")],
});

const MEASURES = table({
  h1: "H1",
  h2: "H2",
  v: t("Vertical"),
  geomean: t("Geometric mean"),
  component: t("Each component"),
  srss: "SRSS",
  rotd00: "RotD00",
  rotd50: "RotD50",
  rotd100: "RotD100",
});

const vocabularies = new Map();
let known;

/** From now on, use the words of a kind of job, and the sentences of a job's result. A new view begins with neither. */
export function speakOf(kind = "", job = undefined) {
  if (!kind) heard.clear();
  if (!vocabularies.has(kind)) vocabularies.set(kind, { kind, names: new Map(), tables: new Map() });
  known = { ...vocabularies.get(kind), job, stored: new Map() };
}

/** The columns that hold Ivme's own sentences and words, and never a user's text. */
const WORDED = ["clause", "check", "note", "reason", "warning", "outcome", "left_out", "mechanism", "corrected", "label", "rules", "citation", "direction", "method", "resampling", "error", "state", "not_recorded", "averaging", "damping_factor", "distribution", "processing"];
const isWorded = (key, value) => WORDED.includes(key) || heard.has(value);

export const nameOf = (key) => known.names.get(key) ?? key;
export const titleOf = (name) => known.tables.get(name) ?? name;
export const said = (message) => known.stored.get(message) ?? message;
export const when = (time) => new Date(time).toLocaleString(language === "en" ? "en-GB" : language, { dateStyle: "medium", timeStyle: "short" });

export function badge(labels, key) {
  const [tone, label] = labels.get(key) ?? ["plain", key];
  return el(`span.badge.${tone}`, {}, label);
}

/** Fetch the wording of some `names`, `tables` and `messages`, for `nameOf`, `titleOf` and `said`. */
export async function learn({ names = [], tables = [], messages = [] }, signal) {
  const words = known;
  const requests = [];
  let room = 0;
  for (const [sort, texts] of Object.entries({ names, tables, stored: language === "en" ? [] : messages })) {
    for (const text of new Set(texts.filter((each) => each && !words[sort].has(each)))) {
      const asked = sort === "stored" ? (heard.get(text) ?? { text }) : text;
      const size = Math.max(JSON.stringify(asked).length, MOST_SIGNS / MOST_TEXTS);
      if (size > (sort === "stored" ? MOST_SIGNS : 1200)) continue;
      if (size > room) {
        requests.push({});
        room = MOST_SIGNS;
      }
      room -= size;
      (requests.at(-1)[sort] ??= []).push(asked);
    }
  }
  for (const sorts of requests) {
    const wording = await api("wording", { json: { language, kind: words.kind, job: words.job, ...sorts }, signal });
    for (const [sort, asked] of Object.entries(sorts)) asked.forEach((each, place) => words[sort].set(each.text ?? each, wording[sort][place]));
  }
}

/** Learn what it takes to show these objects, be they a table's rows or a summary. */
export function learnRows(names, rows, signal, warnings = []) {
  const wordsIn = ([key, value]) => [value].flat().filter((cell) => typeof cell === "string" && isWorded(key, cell));
  return learn({ names, messages: [...warnings, ...rows.flatMap(Object.entries).flatMap(wordsIn)] }, signal);
}

/** Return some faults in the page's language, or in English if that cannot be had. */
export async function explained(messages) {
  await learn({ messages }).catch(() => {});
  return messages.map(said);
}

export function shown(key, value) {
  if (value === null || value === undefined) return "–";
  if (Array.isArray(value)) return value.map((each) => shown(key, each)).join(/range|limits/.test(key) ? " – " : "; ");
  if (typeof value === "boolean") return value ? t("yes") : t("no");
  if (typeof value === "number") return /^(scale|total)_factor$|(^|_)(lat|lon)$/.test(key) ? exact(value) : rounded(value);
  if (key === "measure" || key === "matched_measure") return MEASURES.get(value) ?? value;
  if (key === "limits_of_use") return VERDICTS.get(value)?.[1] ?? value;
  return isWorded(key, value) ? said(value) : value;
}
