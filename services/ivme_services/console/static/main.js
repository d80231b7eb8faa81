// Shows the view that the address names. A view fills its own node, and stops work when `signal` is aborted.

import { Refusal, session } from "./api.js";
import { button, el, fill, heading, t, toast } from "./dom.js";
import { FORMS } from "./kinds.js";
import { forgetPlots } from "./plots.js";
import { editor } from "./views/editor.js";
import { job } from "./views/job.js";
import { libraries } from "./views/libraries.js";
import { library } from "./views/library.js";
import { jobs, overview } from "./views/lists.js";
import { record } from "./views/record.js";
import { signIn } from "./views/signin.js";
import { speakOf } from "./words.js";

/** By section, and then by how many steps follow it in the address. */
const VIEWS = new Map([
  ["", [overview]],
  ["libraries", [libraries, library, record]],
  ...FORMS,
  ["editor", [editor]],
  ["jobs", [jobs, job]],
]);

const [main, sections, signOut, otherLanguage] = ["view", "sections", "sign-out", "language"].map((id) => document.getElementById(id));
let current;

function addressed() {
  try {
    return location.hash.replace(/^#\/?/, "").split("/").map(decodeURIComponent);
  } catch {
    return [null];
  }
}

async function show() {
  const isFirst = !current;
  current?.abort();
  const { signal } = (current = new AbortController());
  const [section, ...steps] = addressed();
  const root = el("div.view", { "aria-busy": "true" });
  speakOf();
  forgetPlots(main);
  fill(main, root);
  sections.hidden = signOut.hidden = !session.key();
  otherLanguage.hash = location.hash;
  for (const link of sections.children) link.ariaCurrent = link.dataset.section === section ? "page" : null;
  scrollTo(0, 0);
  if (!isFirst) main.focus({ preventScroll: true });
  try {
    const view = session.key() ? VIEWS.get(section)?.[steps.length] : signIn;
    if (!view) throw new Refusal(t("There is no such page."));
    await view(root, signal, ...steps);
  } catch (error) {
    if (signal.aborted) return;
    if (!(error instanceof Refusal)) toast(error);
    fill(root, heading(t("This cannot be shown"), error.message, button(t("Try again"), show)));
  }
  root.removeAttribute("aria-busy");
  if (!signal.aborted) document.title = `${root.querySelector("h1").textContent} · ${t("Ivme")}`;
}

for (const event of ["hashchange", "signedout", "refresh"]) addEventListener(event, show);
// A file that misses its drop zone must not take the page's place.
for (const event of ["dragover", "drop"]) addEventListener(event, (drag) => drag.dataTransfer.types.includes("Files") && drag.preventDefault());
document.getElementById("skip").addEventListener("click", () => main.focus());
signOut.addEventListener("click", () => {
  sessionStorage.clear();
  session.end();
});
show();
