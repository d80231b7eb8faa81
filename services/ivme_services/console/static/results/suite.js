// A suite of records: its verdict, clause by clause; its plot; and its records.

import { rowsOf } from "../api.js";
import { el, fill, t } from "../dom.js";
import { beside, rounded } from "../numbers.js";
import { column, draw, grouped, INK } from "../plots.js";
import { table } from "../tables.js";
import { badge, learnRows, nameOf, said, shown, VERDICTS } from "../words.js";

const BANNERS = new Map([
  ["pass", ["good", "✓", t("The suite meets the rules")]],
  ["provisional", ["warn", "!", t("Provisional: not yet checked on waveforms")]],
  ["unchecked", ["bad", "?", t("The suite is not shown to meet the rules")]],
  ["fail", ["bad", "✕", t("The suite does not meet the rules")]],
]);
const OF_BUILDING = new Map([
  ["pass", t("The building meets the rules")],
  ["unchecked", t("The building is not shown to meet the rules")],
  ["fail", t("The building does not meet the rules")],
]);
const COLUMNS = ["record", "scale_factor", "total_factor", "event", "station", "mw", "rrup_km", "rjb_km", "vs30_mps", "pga_h1_g", "pga_h2_g", "misfit", "along_x"];
const MOST_ROWS = 100_000;

/** A verdict that is unknown here never reads as a pass. */
export function verdict(summary) {
  if (typeof summary.compliant !== "boolean") return null;
  const told = summary.verdict ?? (summary.compliant ? "pass" : "fail");
  const known = BANNERS.has(told) && (summary.compliant || told !== "pass");
  const [tone, sign, ofSuite] = BANNERS.get(known ? told : "unchecked");
  const title = "checks" in summary.tables ? (OF_BUILDING.get(known ? told : "unchecked") ?? ofSuite) : ofSuite;
  const excess = typeof summary.mean_excess_pct === "number" && rounded(summary.mean_excess_pct, 3);
  const details = [
    typeof summary.rules === "string" && said(summary.rules),
    summary.suite_size && t("{count} records", { count: summary.suite_size }),
    excess && summary.compliant && t("on average {excess} % over the floor", { excess }),
  ];
  return banner(tone, sign, title, details.filter(Boolean).join(" · "));
}

function banner(tone, sign, title, details) {
  const text = el("div", {}, el("h2", {}, title), el("p", {}, details));
  return el(`section.verdict.${tone}`, { role: "status" }, el("span.mark", { "aria-hidden": "true" }, sign), text);
}

/** The banner of a result that has clauses but no verdict of its own, if any clause fails. */
export async function unmet(node, { job, signal }, name) {
  const { rows } = await rowsOf(job.id, name, { column: ["clause"], equal: { verdict: "fail" }, distinct: true, limit: 20, signal });
  await learnRows([], rows, signal);
  const title = t("Some conditions are not met");
  if (rows.length) node.replaceWith(banner("bad", "✕", title, rows.map(({ clause }) => said(clause)).join(" · ")));
}

export async function clauses(node, { job, summary, signal }, name) {
  const { columns, rows, more } = await rowsOf(job.id, name, { limit: 200, signal });
  await learnRows(columns, rows, signal);
  const isPair = (row) => typeof row.reached === "number" && typeof row.required === "number";
  const unconfirmed = el("span.badge.warn", {}, t("unconfirmed rule"));
  const own = {
    verdict: { cell: (row) => [badge(VERDICTS, row.verdict), row.confirmed === false && [" ", unconfirmed.cloneNode(true)]] },
    check: { prose: true },
    note: { prose: rows.some(({ note }) => note?.length > 24) },
    reached: { cell: (row) => (isPair(row) ? beside(row.reached, row.required) : shown("reached", row.reached)) },
  };
  const hidden = ["confirmed", "name", "decides", !(summary.designs > 1) && "design"];
  const order = [...new Set(["verdict", ...columns])].filter((key) => !hidden.includes(key) && columns.includes(key));
  const title = t("Compliance, clause by clause");
  const cut = t("These are the first of {count} rows.", { count: summary.tables[name] });
  const list = table(title, order.map((key) => ({ key, ...own[key] })), rows);
  list.classList.add("stacked");
  fill(node, el("h2", {}, title), list, more && el("p.notice.warn", {}, cut)).hidden = false;
}

export async function suitePlot(node, { job, summary, signal }) {
  const [mean, scaled] = await Promise.all(["mean", "scaled_spectra"].map((name) => rowsOf(job.id, name, { limit: MOST_ROWS, signal })));
  await learnRows(["period_s", "psa_g"], [], signal);
  const members = [...grouped(scaled.rows, ({ record, measure }) => (/^h[12]$/.test(measure) ? `${record} ${measure}` : record))];
  const x = column(mean.rows, "period_s");
  const [target, floor] = [column(mean.rows, "target_g"), column(mean.rows, "floor_g")];
  const hasFloor = floor.some((value, place) => value > 0 && value !== target[place]);
  const curves = [
    ...members.map(([name, rows]) => ({ name, x: column(rows, "period_s"), y: column(rows, "psa_g"), colour: "#aebbc8", width: 1, legend: false })),
    { name: t("Scaled records"), x: [null], y: [null], colour: "#aebbc8", width: 1, markers: false },
    { name: t("Target spectrum"), x, y: target, colour: INK, width: 1.6, dash: hasFloor ? "dash" : undefined },
    ...(hasFloor ? [{ name: t("The code's floor"), x, y: floor, colour: "#d55e00" }] : []),
    { name: t("Mean of the suite"), x, y: column(mean.rows, "mean_g"), colour: "#0072b2", width: 2.8 },
  ];
  const [title, plot] = [t("The suite against the target"), el("div.plot")];
  fill(node, el("h2", {}, title), plot).hidden = false;
  const ordinate = `${nameOf("psa_g")}, ${shown("measure", summary.measure)}`;
  await draw(plot, title, curves, { axes: { xaxis: { title: nameOf("period_s") }, yaxis: { title: ordinate, rangemode: "tozero" } } });
}

export async function suite(node, result, members) {
  const { job, signal } = result;
  const { columns, rows } = await rowsOf(job.id, "suite", { limit: 1000, signal });
  const isSingle = rows.some(({ measure }) => /^h[12]$/.test(measure));
  const keys = COLUMNS.flatMap((key) => (key === "record" && isSingle ? [key, "measure"] : [key])).filter((key) => columns.includes(key));
  await learnRows(keys, rows, signal);
  const title = t("Records of the suite");
  node.hidden = false;
  if (members) return members(node, result, { title, keys, rows, isSingle });
  fill(node, el("h2", {}, title), table(title, keys, rows));
}
