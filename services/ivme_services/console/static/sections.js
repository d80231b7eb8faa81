// The sections `records` and `target` of the guided forms, and what those forms do with a job.

import { api, Refusal, submit, upload } from "./api.js";
import { el, fill, go, latest, notice, part, t, template } from "./dom.js";
import { enliven, offer, read, withValues } from "./forms.js";
import { draw } from "./plots.js";
import { facts, plainEntries } from "./tables.js";
import { openInEditor } from "./views/editor.js";
import { about, kindName } from "./kinds.js";
import { learn, learnRows, nameOf, said, when } from "./words.js";

const TYPING_MS = 150;

export function countOf({ matching: count, library }) {
  if (count !== library.records) return t("{count} of {total} records", { count, total: library.records });
  return count === 1 ? t("1 record") : t("{count} records", { count });
}

/** Offer only the filters for which the library has a column. */
export function offerConditions(form, columns) {
  for (const group of form.querySelectorAll("[data-column]")) offer(group, columns.includes(group.dataset.column));
}

/** Call it before the form is enlivened, so that a kept choice is among the options. */
async function listChoices(form, signal) {
  const { "records.library": library, "target.job": job } = form.elements;
  if (library) {
    const libraries = await api("libraries", { signal });
    part(form, "no-library").hidden = libraries.length > 0;
    library.append(...libraries.map(({ name }) => el("option", { value: name }, name)));
    if (libraries.length === 1) library.options[0].remove();
  }
  if (job) {
    const jobs = await api("jobs", { query: { state: "succeeded", limit: 200 }, signal });
    const label = ({ name, kind, created }) => `${name || kindName(kind)}, ${when(created)}`;
    job.append(...jobs.filter(({ kind }) => about(kind).gives_target).map((each) => el("option", { value: each.id }, label(each))));
  }
}

/** The form appears only when it is ready, so that nothing typed can be overwritten by what was kept. */
export async function opened(root, signal, view) {
  const content = template(view);
  const form = content.querySelector("form");
  await listChoices(form, signal);
  root.append(content);
  enliven(form, view);
  return form;
}

export const rulesFor = (source) => /^(tbdy2018|dbybhy2007|ec8|asce7_1[06])/.exec(source)?.[1];

/** Keep saying how many of the chosen library's records pass the filters. */
export function watchRecords(form) {
  const line = part(form, "matching");
  const count = latest(async (signal) => {
    const name = form.elements["records.library"].value;
    part(form, "conditions").hidden = !name;
    if (!name) return fill(line);
    const ask = (where) => api(["libraries", name, "records"], { query: { limit: 0, where: JSON.stringify(where) }, signal });
    try {
      offerConditions(form, (await ask({})).columns);
      const values = read(form, "records.");
      const page = values && (await ask(values.records.where ?? {}));
      if (page) await learn({ messages: page.warnings }, signal);
      fill(line, page && [countOf(page), ...page.warnings.map(said)].join(". "));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(line, error.message);
    }
  }, TYPING_MS);
  form.addEventListener("input", ({ target }) => target.name.startsWith("records.") && count());
  count();
}

const uploaded = new WeakMap();

/** Return a job's `target` from a form's values, uploading its table if it has one. */
export async function targetOf({ source, target }) {
  if (source === "job") return target;
  if (source !== "table") return { code: source.replace("-design", ""), ...target };
  if (!uploaded.has(target.path)) uploaded.set(target.path, await upload(target.path, target.path.name));
  return { ...target, path: uploaded.get(target.path) };
}

export const TARGET_DETAILS = ["code", "corners_s", "period_range_s"];

/** Draw the form's target whenever it changes. One that no longer answers to the fields is dimmed at once. */
export function watchTarget(root, form) {
  const [waiting, drawn, ordinate] = ["waiting", "drawn", "ordinate"].map((name) => part(root, name));
  const wait = (message) => {
    fill(waiting, message).hidden = false;
    drawn.hidden = true;
  };
  const incomplete = t("Fill in the fields, and the spectrum is drawn here.");
  const redraw = latest(async (signal) => {
    const values = read(form, "source", "target.");
    if (!values) return form.querySelector("input[name^='target.']:focus") && !drawn.hidden ? null : wait(incomplete);
    let preview;
    try {
      preview = await api("target", { json: await targetOf(values), signal });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return signal.aborted ? null : wait(error.message);
    }
    const { summary, warnings } = preview;
    await learnRows([...Object.keys(summary), "period_s", "sa_g", "sd_m"], [summary], signal, warnings);
    signal.throwIfAborted();
    ordinate.options[1].disabled = !preview.sd_m;
    if (!preview.sd_m) ordinate.value = "sa_g";
    [waiting.hidden, drawn.hidden] = [true, false];
    const curve = { name: said(summary.label), x: preview.period_s, y: preview[ordinate.value], width: 2.5, fill: "tozeroy", fillcolor: "#0072b214" };
    const range = ordinate.value === "sa_g" && curve.x[0] < 1 ? [0, Math.min(6, curve.x.at(-1))] : undefined;
    const axes = { xaxis: { title: nameOf("period_s"), range }, yaxis: { title: nameOf(ordinate.value), rangemode: "tozero" } };
    await draw(part(root, "plot"), curve.name, [curve], { axes });
    signal.throwIfAborted();
    const about = [facts(plainEntries(summary, TARGET_DETAILS)), notice("warn", t("Warnings"), warnings.map(said))];
    fill(part(root, "about"), el("div.stack", {}, about));
    drawn.classList.remove("stale");
  }, TYPING_MS);
  const changed = ({ target }) => {
    if (target !== ordinate && !/^(source|target\.)/.test(target.name)) return;
    drawn.classList.add("stale");
    redraw();
  };
  root.addEventListener("input", changed);
  form.addEventListener("change", (event) => !read(form, "source", "target.") && changed(event));
  wait(incomplete);
  redraw();
}

/** Make the form's two buttons run the job that `jobOf(values)` gives, or open it in the editor. */
export function runsJob(form, jobOf) {
  const run = async ({ name, ...values }) => go("jobs", (await submit(await jobOf(values), name)).id);
  const edit = async ({ name, ...values }) => openInEditor(await jobOf(values), name);
  form.addEventListener("submit", withValues(form, form.querySelector(".primary"), run));
  part(form, "edit").addEventListener("click", withValues(form, part(form, "edit"), edit));
}
