// The words for what the server stores in English: states, columns, warnings and clauses.

import { api } from "./api.js";
import { el, language, t } from "./dom.js";
import { exact, rounded } from "./numbers.js";

const MOST_SIGNS = 60_000;

const table = (entries) => new Map(Object.entries(entries));

/** A tone and a label. */
export const STATES = table({
  queued: ["plain", t("Queued", "Sırada")],
  running: ["busy", t("Running", "Çalışıyor")],
  succeeded: ["good", t("Done", "Tamamlandı")],
  failed: ["bad", t("Failed", "Başarısız")],
  cancelled: ["plain", t("Cancelled", "İptal edildi")],
});

export const VERDICTS = table({
  pass: ["good", t("Met", "Sağlanıyor")],
  provisional: ["warn", t("Provisional", "Geçici")],
  unchecked: ["bad", t("Not checked", "Kontrol edilemedi")],
  fail: ["bad", t("Not met", "Sağlanmıyor")],
  engineer: ["plain", t("For the engineer", "Mühendisin kararı")],
});

const MEASURES = table({
  h1: "H1",
  h2: "H2",
  v: t("Vertical", "Düşey"),
  geomean: t("Geometric mean", "Geometrik ortalama"),
  component: t("Each component", "Her bileşen"),
  srss: "SRSS",
  rotd00: "RotD00",
  rotd50: "RotD50",
  rotd100: "RotD100",
});

const vocabularies = new Map();
let known;

/** From now on, use the words of this kind of job, or with none, the common ones. */
export function speakOf(kind = "") {
  if (!vocabularies.has(kind)) vocabularies.set(kind, { kind, names: new Map(), tables: new Map(), messages: new Map() });
  known = vocabularies.get(kind);
}

/** The columns that hold Ivme's own sentences and words, and never a user's text. */
const WORDED = ["clause", "check", "note", "reason", "warning", "outcome", "left_out", "mechanism", "corrected", "label", "rules", "citation", "direction", "method", "resampling", "error", "state", "not_recorded", "averaging", "damping_factor", "distribution"];

export const nameOf = (key) => known.names.get(key) ?? key;
export const titleOf = (name) => known.tables.get(name) ?? name;
export const said = (message) => known.messages.get(message) ?? message;
export const when = (time) => new Date(time).toLocaleString(t("en-GB", "tr"), { dateStyle: "medium", timeStyle: "short" });

export function badge(labels, key) {
  const [tone, label] = labels.get(key) ?? ["plain", key];
  return el(`span.badge.${tone}`, {}, label);
}

/** Fetch the reports' wording of some `names`, `tables` and `messages`, for `nameOf`, `titleOf` and `said`. */
export async function learn(wanted, signal) {
  const words = known;
  const json = { language, kind: words.kind };
  let room = MOST_SIGNS;
  for (const [sort, texts] of Object.entries(wanted)) {
    if (sort === "messages" && language === "en") continue;
    const unknown = [...new Set(texts)].filter((text) => text && text.length <= 1200 && !words[sort].has(text));
    if (unknown.length) json[sort] = unknown.slice(0, 500).filter((text) => (room -= text.length) > 0);
  }
  if (room === MOST_SIGNS) return;
  for (const [sort, texts] of Object.entries(await api("wording", { json, signal }))) {
    texts.forEach((text, place) => words[sort].set(json[sort][place], text));
  }
}

/** Learn what it takes to show these objects, be they a table's rows or a summary. */
export function learnRows(names, rows, signal, warnings = []) {
  const cells = rows.flatMap((row) => WORDED.map((key) => row[key])).filter((cell) => typeof cell === "string");
  return learn({ names, messages: [...warnings, ...cells] }, signal);
}

/** Return a failure's message, line by line in the page's language where the server has the words. */
export async function explained(message) {
  const lines = message.split("\n");
  await learn({ messages: lines.map((line) => line.trim()) }).catch(() => {});
  return lines.map((line) => said(line.trim()));
}

export function shown(key, value) {
  if (value === null || value === undefined) return "–";
  if (Array.isArray(value)) return value.map((each) => shown(key, each)).join(/range|limits/.test(key) ? " – " : "; ");
  if (typeof value === "boolean") return value ? t("yes", "evet") : t("no", "hayır");
  if (typeof value === "number") return /^(scale|total)_factor$|(^|_)(lat|lon)$/.test(key) ? exact(value) : rounded(value);
  if (key === "measure" || key === "matched_measure") return MEASURES.get(value) ?? value;
  if (key === "limits_of_use") return VERDICTS.get(value)?.[1] ?? value;
  return WORDED.includes(key) ? said(value) : value;
}
