// Builds the page from nodes. No text is ever parsed as HTML, so a user's text stays text.

export const language = document.documentElement.lang;
export const { decimalMark } = document.documentElement.dataset;

/** The page holds its part of the catalogue, by context and id. */
const PHRASES = JSON.parse(document.querySelector("meta[name=phrases]").content);

function phrase(context, id, values = {}) {
  const written = (value) => (typeof value === "number" ? String(value).replace(".", decimalMark) : value);
  return (PHRASES[context]?.[id] ?? id).replace(/\{(\w+)\}/g, (place, name) => written(values[name]) ?? place);
}

/** Return a phrase in the page's language. `id` is its English, a whole literal with `{name}` for each value. */
export const t = (id, values) => phrase("console", id, values);

/** As `t`, for English that has another translation elsewhere. `sense` tells them apart. */
export const tc = (sense, id, values) => phrase(`console: ${sense}`, id, values);

/** Make an element. A property `onclick` is a listener; children that are null or false are left out. */
export function el(tag, properties = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  if (classes.length) node.className = classes.join(" ");
  for (const [key, value] of Object.entries(properties)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value !== undefined && value !== false) node.setAttribute(key, value === true ? "" : value);
  }
  return fill(node, ...children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const part = (root, name) => root.querySelector(`[data-part="${name}"]`);
export const template = (name) => document.getElementById(`view-${name}`).content.cloneNode(true);
export const route = (...steps) => `#/${steps.map(encodeURIComponent).join("/")}`;
export const go = (...steps) => (location.hash = route(...steps));
export const card = (title, ...children) => el("section.card", {}, el("h2", {}, title), children);
export const empty = (...children) => el("p.empty", {}, children);

export const heading = (title, lead, ...actions) =>
  el("header.title", {}, el("div", {}, el("h1", {}, title), el("p", {}, lead)), el("div.actions", {}, actions));

export const notice = (tone, title, lines) =>
  lines.length > 0 &&
  el(`div.notice.${tone}`, {}, el("strong", {}, title), el("ul", {}, lines.map((line) => el("li", {}, line))));

let ids = 0;

export function field(label, control) {
  control.id = `made-${ids++}`;
  return el("div.field", {}, el("label", { for: control.id }, label), control);
}

/** `options` are pairs of a value and its label. */
export const select = (options, chosen, properties = {}) =>
  el("select", properties, options.map(([value, label]) => el("option", { value, selected: value === chosen }, label)));

/** Do something for a button: not twice at once, and telling of any failure. */
export async function busy(control, act, tell = toast) {
  if (control.hasAttribute("aria-busy")) return;
  control.setAttribute("aria-busy", "true");
  try {
    await act();
  } catch (error) {
    await tell(error);
  } finally {
    control.removeAttribute("aria-busy");
  }
}

export const button = (label, act, classes = "", properties = {}) =>
  el(`button${classes}`, { type: "button", onclick: (event) => busy(event.currentTarget, act), ...properties }, label);

let toastTimer;

export function toast(error) {
  if (error.name === "AbortError") return;
  if (error.name !== "Refusal") console.error(error);
  const box = fill(document.getElementById("toast"), error.message);
  box.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (box.hidden = true), 10_000);
}

export function confirmed(question) {
  const dialog = document.getElementById("confirm");
  fill(document.getElementById("question"), question);
  dialog.returnValue = "";
  dialog.onclick = ({ target }) => target.value && dialog.close(target.value);
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/** Return a function that starts `act(signal)` after a pause, and aborts the run before it. */
export function latest(act, pauseMs = 0) {
  let running, timer;
  return () => {
    running?.abort();
    clearTimeout(timer);
    const { signal } = (running = new AbortController());
    timer = setTimeout(() => act(signal).catch(toast), pauseMs);
  };
}

/** What this tab keeps from view to view, and over a reload. */
export const kept = {
  get: (name) => JSON.parse(sessionStorage.getItem(`ivme.${name}`)),
  set(name, value) {
    try {
      sessionStorage.setItem(`ivme.${name}`, JSON.stringify(value));
    } catch {
      sessionStorage.removeItem(`ivme.${name}`); // it is full, and an older draft must not pass for this one
    }
  },
};

/** Build the present view anew. */
export const refresh = () => dispatchEvent(new Event("refresh"));
