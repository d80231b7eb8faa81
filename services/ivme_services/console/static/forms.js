// Reads a form into a job. A control's name is its value's dotted place, and templates/fields.html says the rest.

import { Refusal } from "./api.js";
import { busy, el, fill, kept, part, t, toast } from "./dom.js";
import { readList, readNumber, Unreadable } from "./numbers.js";

const CLICK_MS = 400;

const controls = (form) => [...form.elements].filter((control) => control.name);
const live = (form) => controls(form).filter((control) => !control.matches(":disabled"));

function valueOf(control) {
  if (control.type === "checkbox") return control.checked ? (control.hasAttribute("data-many") ? control.value : true) : undefined;
  if (control.type === "file") return control.files[0];
  const { type = "text", least = -Infinity, most = Infinity, percent } = control.dataset;
  const text = control.value.trim();
  if (!text || type === "text") return text || undefined;
  const range = { least: Number(least), most: Number(most), whole: type === "integer" };
  const meant = (value) => (percent === undefined ? value : Number((value / 100).toPrecision(12)));
  return type === "list" ? readList(text, range).map(meant) : meant(readNumber(text, range));
}

function put(values, name, value) {
  const steps = name.split(".");
  const last = steps.pop();
  const parent = steps.reduce((at, step, place) => (at[step] ??= /^\d$/.test(steps[place + 1] ?? last) ? [] : {}), values);
  parent[last] = value;
}

function mark(control, fault) {
  control.setAttribute("aria-invalid", Boolean(fault));
  const line = document.getElementById(`${control.id}-fault`);
  if (line) line.textContent = fault;
}

function judged(control) {
  try {
    const value = valueOf(control);
    const missing = value === undefined && control.required;
    return { value, missing, fault: missing ? t("This is needed.") : "" };
  } catch (error) {
    if (error instanceof Unreadable) return { fault: error.message };
    throw error;
  }
}

/** Return the values of the controls whose names start so, or null if one is faulty or missing. */
export function read(form, ...prefixes) {
  const values = {};
  for (const control of live(form)) {
    if (prefixes.length && !prefixes.some((prefix) => control.name.startsWith(prefix))) continue;
    const { value, fault } = judged(control);
    if (fault) return null;
    if (control.hasAttribute("data-many")) (values[control.name] ??= []).push(...(value ? [value] : []));
    else if (value !== undefined) put(values, control.name, value);
  }
  return values;
}

/** As `read`, but it points out every fault and moves to the first. */
export function insist(form) {
  const faulty = live(form).filter((control) => {
    const { fault } = judged(control);
    mark(control, fault);
    return fault;
  });
  for (const control of faulty) control.closest("details")?.setAttribute("open", "");
  faulty[0]?.focus();
  return faulty.length ? null : read(form);
}

export function offer(group, offered) {
  group.disabled = group.hidden = !offered;
}

/** Show the groups of fields that the present choices call for. */
export function arrange(form) {
  for (const group of form.querySelectorAll("[data-when]")) {
    const control = live(form).find(({ name }) => name === group.dataset.when);
    const value = !control || control.type === "checkbox" ? String(control?.checked ?? false) : control.value;
    offer(group, group.dataset.values.split(" ").includes(value));
  }
}

/** Pair each control with a key that another form's like control has too. */
function keyed(form) {
  const seen = new Map();
  return controls(form)
    .filter((control) => control.type !== "file")
    .map((control) => [`${control.name}#${seen.set(control.name, (seen.get(control.name) ?? 0) + 1).get(control.name)}`, control]);
}

export const typedIn = (form) =>
  Object.fromEntries(keyed(form).map(([key, control]) => [key, control.type === "checkbox" ? control.checked : control.value]));

/** Begin another view's form from some of this one's entries. */
export const handOver = (view, typed) => kept.set(`form.${view}`, { ...kept.get(`form.${view}`), ...typed });

/** Bring a form to life. With `view`, what is typed in it outlasts a change of view or of language. */
export function enliven(form, view) {
  const typed = (view && kept.get(`form.${view}`)) ?? {};
  for (const [key, control] of keyed(form).filter(([key]) => key in typed)) {
    if (control.type === "checkbox") control.checked = typed[key];
    else if (!control.options || [...control.options].some(({ value }) => value === typed[key])) control.value = typed[key];
  }
  arrange(form);
  const point = (control) => {
    const { fault, missing } = judged(control);
    mark(control, missing ? "" : fault);
  };
  for (const control of live(form).filter((each) => each.matches("input:not([type])") && each.value !== each.defaultValue)) {
    control.closest("details")?.setAttribute("open", "");
    point(control);
  }
  form.addEventListener("input", ({ target }) => {
    arrange(form);
    if (target.getAttribute("aria-invalid") === "true") point(target);
    if (view) kept.set(`form.${view}`, typedIn(form));
  });
  // A message moves what lies under it, so it waits until the click that left its field has landed.
  form.addEventListener("change", ({ target }) => target.name && setTimeout(() => judged(target).missing || point(target), CLICK_MS));
  form.addEventListener("submit", (event) => event.preventDefault());
}

/** Show the server's refusal in the form, or with no error, clear it. */
export function showRefusal(form, error) {
  if (error && !(error instanceof Refusal)) return toast(error);
  const box = part(form, "faults");
  fill(box, error && el("p.lines", {}, error.message)).hidden = !error;
}

/** Return a listener that passes the form's values to `act`, if they are sound. */
export const withValues = (form, control, act) => (event) => {
  event.preventDefault();
  showRefusal(form, null);
  const values = insist(form);
  if (values) busy(control, () => act(values), (error) => showRefusal(form, error));
};
