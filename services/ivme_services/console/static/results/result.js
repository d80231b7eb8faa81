// A result of any kind. What is shown follows from the tables, files and keys that its summary lists.

import { api, request } from "../api.js";
import { card, el, fill, latest, notice, select, t, toast } from "../dom.js";
import { about, ownView } from "../kinds.js";
import { TARGET_DETAILS } from "../sections.js";
import { facts, plainEntries, showRows } from "../tables.js";
import { learn, learnRows, nameOf, said, speakOf, titleOf } from "../words.js";
import { curves } from "./curves.js";
import { downloads, tableDownloads } from "./downloads.js";
import { clauses, suite, suitePlot, unmet, verdict } from "./suite.js";

const ELSEWHERE = ["kind", "warnings", "messages", "notices", "tables", "files", "provenance", "verdict", "compliant", ...TARGET_DETAILS.slice(0, 2)];
const MOST_FIGURES = 24;
/** A kind may mean something else by these keys than its target does. */
const OF_A_TARGET = new Map([["damping", "target_damping"], ["level", "target_level"], ["origin", "target_origin"], ["reduced", "target_is_reduced"]]);

export async function showResult(body, job, signal) {
  const summary = await api(["jobs", job.id, "summary"], { signal });
  speakOf(job.kind, job.id);
  const [kind, own] = [about(summary.kind), await ownView(summary.kind)];
  const groups = Object.entries(summary).filter(([key, value]) => !ELSEWHERE.includes(key) && value?.constructor === Object);
  const parts = [summary, ...groups.map(([, value]) => value)];
  await Promise.all([learnRows([...parts.flatMap(Object.keys), ...OF_A_TARGET.values()], parts, signal, [...job.notices, ...summary.warnings]), learn({ tables: Object.keys(summary.tables) }, signal)]);
  const result = { job, summary, signal, has: (name) => summary.tables[name] > 0 };

  // Each section takes its place at once, and fills it when its rows arrive.
  const filling = [];
  const section = (make, ...more) => {
    const node = el("section.card", { hidden: true });
    filling.push(() => make(node, result, ...more));
    return node;
  };
  const group = ([key, value]) => {
    const entries = key.endsWith("target") ? plainEntries(value, TARGET_DETAILS).map(([name, each]) => [OF_A_TARGET.get(name) ?? name, each]) : plainEntries(value);
    return entries.length > 0 && [el("h3", {}, nameOf(key)), facts(entries)];
  };
  const isSuite = ["suite", "mean", "scaled_spectra"].every(result.has) && kind.suite;
  fill(
    body,
    notice("bad", t("Outdated: not to be used for design"), job.notices.map(said)),
    (job.notices.length === 0 || summary.verdict === "fail") && verdict(summary),
    result.has("checks") && !summary.verdict && section(unmet, "checks"),
    own.lead?.(result),
    notice("warn", t("Warnings"), summary.warnings.filter((each) => !job.notices.includes(each)).map(said)),
    result.has("rejected") && section(rejected),
    result.has(kind.answer) && section(answer, kind.answer),
    section(isSuite ? suitePlot : curves),
    ["compliance", "checks"].filter(result.has).map((name) => section(clauses, name)),
    isSuite && section(suite, own.members),
    downloads(result),
    card(t("Summary"), facts(plainEntries(summary, ELSEWHERE)), groups.map(group)),
    figures(result),
    section(tables),
  );
  await Promise.all(filling.map((make) => make()));
}

async function rejected(node, { job, summary, signal }) {
  const [rows, count] = [el("div"), summary.tables.rejected];
  await showRows(rows, job.id, "rejected", count, signal);
  fill(node, el("h2", {}, t("Rejected files"), " ", el("span.badge.bad", {}, count)), rows).hidden = false;
}

async function answer(node, { job, summary, signal }, name) {
  const rows = el("div");
  await showRows(rows, job.id, name, summary.tables[name], signal);
  fill(node, el("h2", {}, titleOf(name)), rows).hidden = false;
}

async function tables(node, { job, summary, signal: leaving }) {
  const names = Object.keys(summary.tables);
  if (!names.length) return;
  const rows = el("div");
  const show = (signal) => showRows(rows, job.id, choice.value, summary.tables[choice.value], signal);
  const options = names.map((name) => [name, `${titleOf(name)} (${summary.tables[name]})`]);
  const choice = select(options, names.includes("candidates") ? "candidates" : names[0], { "aria-label": t("Table"), onchange: latest(show) });
  await show(leaving);
  const head = el("div.card-head", {}, el("h2", {}, t("Tables")), el("div.actions", {}, choice, tableDownloads(job.id, choice)));
  fill(node, head, rows).hidden = false;
}

/** The result's own pictures, fetched when their section is opened. */
function figures({ job, summary, signal }) {
  const names = summary.files.filter((name) => name.endsWith(".png"));
  if (!names.length) return null;
  const gallery = el("div.figures");
  const load = async () => {
    for (const name of names.slice(0, MOST_FIGURES)) {
      const src = URL.createObjectURL(await (await request(["jobs", job.id, "files", name], { signal })).blob());
      signal.addEventListener("abort", () => URL.revokeObjectURL(src));
      gallery.append(el("img", { src, alt: name }));
    }
    if (names.length > MOST_FIGURES) gallery.append(el("p.hint", {}, t("The rest are in the whole result's zip.")));
  };
  const details = el("details", {}, el("summary", {}, `${t("Figures")} (${names.length})`), gallery);
  details.addEventListener("toggle", () => load().catch(toast), { once: true });
  details.open = !about(summary.kind).drawn;
  return el("section.card", {}, details);
}
