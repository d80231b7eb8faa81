// Interactive plots of any tidy table that has an abscissa, such as a period. The columns that tell its curves
// apart are its keys: each is held at one value, or gives a curve for each.

import { rowsOf } from "../api.js";
import { el, field, fill, latest, select, t } from "../dom.js";
import { about } from "../kinds.js";
import { COLOURS, column, draw, grouped, INK } from "../plots.js";
import { learnRows, nameOf, shown, titleOf } from "../words.js";

/** The first of these that a table has is its abscissa. */
const ABSCISSAS = ["time_s", "level_g", "angle_deg", "period_s"];
const NUMERIC_KEYS = ["damping", "period_s", "return_period_yr", "quantile", "case"];
/** Tables with a period that are no curves. */
const NOT_CURVES = /(^|-)(compliance|checks|records|suite|static|cases|response|intensity|warnings|residuals|disaggregation\w*|\w+_summary)$/;
const FIRST = ["rotated", "damping", "uhs", "curves", "target", "spectra"];
const ORDINATES = ["mean_excess_pct", "b_rotated_mean", "after_g", "psa_g", "sa_g", "mean_g", "edr", "poe", "arias_fraction", "fraction"];
/** What is drawn dashed beside an ordinate, where the table has it. */
const COMPANIONS = new Map([["b_rotated_mean", "b_geomean"], ["after_g", "target_g"], ["before_g", "target_g"], ["mean_g", "target_g"]]);
const USUAL = { measure: "rotd50", group: "all" };
const DESIGN_RETURN_PERIOD_YR = 475;
const [MOST_TABLES, MOST_CURVES, MOST_ROWS, MOST_OPTIONS] = [40, 60, 40_000, 2000];

/** `parameters` are a study's. A step's summary is drawn against the first that is a number. */
async function shapeOf(job, name, parameters, signal) {
  const { columns, types } = await rowsOf(job, name, { limit: 0, signal });
  const isNumber = (key) => types[columns.indexOf(key)] === "number";
  const swept = parameters.map((key) => (columns.includes(`case_${key}`) ? `case_${key}` : key));
  if (swept.length && name.endsWith("-summary")) {
    const x = swept.find(isNumber);
    const ordinates = columns.filter((key) => isNumber(key) && key !== "case" && !swept.includes(key));
    return x && ordinates.length ? { name, x, keys: swept.filter((key) => key !== x), ordinates } : null;
  }
  const x = ABSCISSAS.find((key) => isNumber(key) && !swept.includes(key));
  const isKey = (key, place) => !isNumber(key) || NUMERIC_KEYS.includes(key) || (place < columns.indexOf(x) && !ORDINATES.includes(key));
  const keys = columns.filter((key, place) => key !== x && isKey(key, place));
  const ordinates = columns.filter((key) => key !== x && !keys.includes(key));
  return x && ordinates.length ? { name, x, keys, ordinates } : null;
}

const valuesOf = (rows, key) => [...new Set(column(rows, key))];

/** Begin with the first key that varies giving the curves, and hold each other one that varies within those. */
function firstHeld(keys, combinations) {
  const held = new Map();
  const free = keys.find((key) => !(key in USUAL) && valuesOf(combinations, key).length > 1) ?? keys.find((key) => key === "measure");
  let rows = combinations.filter((row) => row[free] === combinations[0][free]);
  for (const key of keys.filter((each) => each !== free)) {
    const values = valuesOf(rows, key);
    if (values.length < 2) continue;
    const aim = { period_s: 1, return_period_yr: DESIGN_RETURN_PERIOD_YR }[key];
    const nearest = aim > 0 && values.toSorted((a, b) => Math.abs(Math.log(a / aim)) - Math.abs(Math.log(b / aim)))[0];
    held.set(key, values.includes(USUAL[key]) ? USUAL[key] : nearest || values[0]);
    rows = rows.filter((row) => row[key] === held.get(key));
  }
  return held;
}

function curvesOf(rows, { x, keys }, y) {
  const varying = keys.filter((key) => valuesOf(rows, key).length > 1);
  const short = (key) => (nameOf(key).length > 28 ? key : nameOf(key));
  const label = (row, key) => (typeof row[key] === "string" ? shown(key, row[key]) : `${short(key)} ${shown(key, row[key])}`);
  return [...grouped(rows, (row) => JSON.stringify(varying.map((key) => row[key]))).values()].map((own) => {
    const points = own.toSorted((a, b) => a[x] - b[x]);
    const curve = { name: varying.map((key) => label(own[0], key)).join(", ") || nameOf(y), x: column(points, x), y: column(points, y) };
    // Points that share an abscissa are not one curve, and a line through them would mislead.
    curve.lines = new Set(curve.x).size === curve.x.length;
    if (x !== "angle_deg") return curve;
    // A peak response is the same along a direction and against it.
    return { ...curve, x: [...curve.x, ...curve.x.map((angle) => angle + 180), curve.x[0]], y: [...curve.y, ...curve.y, curve.y[0]] };
  });
}

/** Style the curves of a companion. One that is the same for all, as a target is, is drawn once. */
function beside(curves, key) {
  const style = { dash: "dash", width: 1.4, markers: false };
  if (new Set(curves.map(({ y }) => String(y))).size === 1) return [{ ...curves[0], ...style, name: nameOf(key), colour: INK }];
  return curves.map((curve, place) => ({ ...curve, ...style, name: `${curve.name}: ${nameOf(key)}`, colour: COLOURS[place], legend: false }));
}

async function explore(shape, [controls, plot, note], job, signal) {
  const { name, x, keys, ordinates } = shape;
  const found = keys.length ? await rowsOf(job, name, { column: keys, distinct: true, limit: 20_000, signal }) : { rows: [{}] };
  await learnRows([x, ...keys, ...ordinates], [], signal);
  const held = firstHeld(keys, found.rows);
  const polar = x === "angle_deg";
  if (polar && valuesOf(found.rows, "record").length > COLOURS.length) held.set("record", found.rows[0].record);
  const ordinate = select(ordinates.map((key) => [key, nameOf(key)]), ORDINATES.find((key) => ordinates.includes(key)) ?? ordinates[0]);
  const scales = [["", t("Linear")], ["x", t("Logarithmic x")], ["xy", t("Logarithmic x and y")]];
  const scale = select(scales, x === "level_g" ? "xy" : "");

  const paint = async (stop) => {
    const companion = ordinates.filter((key) => key === COMPANIONS.get(ordinate.value));
    const page = await rowsOf(job, name, { column: [x, ordinate.value, ...companion, ...keys], equal: Object.fromEntries(held), limit: MOST_ROWS, signal: stop });
    signal.throwIfAborted();
    const all = curvesOf(page.rows, shape, ordinate.value);
    const some = all.slice(0, MOST_CURVES).map((curve) => ({ ...curve, width: all.length > COLOURS.length ? 1.1 : 2 }));
    const isCut = page.more || found.more || all.length > some.length;
    const dashed = companion.flatMap((key) => beside(curvesOf(page.rows, shape, key).slice(0, COLOURS.length), key));
    const cut = t("Not all of the table is drawn. Narrow the choice, or download it.");
    const turned = t("{quantity} by the angle from H1 towards H2.", { quantity: nameOf(ordinate.value) });
    fill(note, [polar && turned, dashed.length > 0 && t("Dashed: {quantity}.", { quantity: nameOf(companion[0]) }), !all.length && t("No row has these values."), isCut && cut].filter(Boolean).join(" "));
    const axes = { xaxis: { title: nameOf(x), log: scale.value !== "", ...(x === "level_g" && scale.value && { dtick: 1 }) }, yaxis: { title: nameOf(ordinate.value), log: scale.value === "xy" } };
    await draw(plot, `${name}: ${nameOf(ordinate.value)}`, [...some, ...dashed], polar ? { polar } : { axes });
  };
  const repaint = latest(paint);
  const chooser = (key) => {
    const values = valuesOf(found.rows, key).slice(0, MOST_OPTIONS);
    const onchange = ({ target }) => (target.value ? held.set(key, values[target.value]) : held.delete(key));
    const options = [["", t("All")], ...values.map((value, place) => [String(place), shown(key, value)])];
    return values.length > 1 && field(nameOf(key), select(options, held.has(key) ? String(values.indexOf(held.get(key))) : "", { onchange }));
  };
  const choosers = [ordinates.length > 1 && field(t("Quantity"), ordinate), keys.map(chooser), !polar && field(t("Axes"), scale)];
  fill(controls, el("div.grid", { onchange: repaint }, choosers));
  await paint(signal);
}

export async function curves(node, { job, summary, signal, has }) {
  const parameters = about(summary.kind).swept ? summary.parameters : [];
  const rank = (name) => (FIRST.includes(name) ? FIRST.indexOf(name) : FIRST.length);
  const names = Object.keys(summary.tables).filter((name) => has(name) && !NOT_CURVES.test(name)).sort((a, b) => rank(a) - rank(b));
  const shapes = (await Promise.all(names.slice(0, MOST_TABLES).map((name) => shapeOf(job.id, name, parameters, signal)))).filter(Boolean);
  if (!shapes.length) return;
  const parts = [el("div"), el("div.plot.tall"), el("p.hint", { role: "status" })];
  const show = (stop) => explore(shapes[choice.selectedIndex], parts, job.id, stop);
  const options = shapes.map(({ name }) => [name, titleOf(name)]);
  const choice = select(options, shapes[0].name, { "aria-label": t("Table to plot"), hidden: shapes.length < 2, onchange: latest(show) });
  fill(node, el("div.card-head", {}, el("h2", {}, shapes.length > 1 ? t("Plots") : titleOf(shapes[0].name)), choice), parts).hidden = false;
  await show(signal);
}
