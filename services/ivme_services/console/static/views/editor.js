// The editor for any kind of job. What it knows of the kinds comes from the API's schema and templates.

import { api, jobSchemas, Refusal, request, save, submit, upload } from "../api.js";
import { busy, button, el, fill, go, kept, latest, part, t, template, toast } from "../dom.js";
import { amount, dropZone } from "../files.js";
import { keyList } from "../keys.js";
import { kindName, kindThat } from "../kinds.js";
import { explained } from "../words.js";
import { toYaml } from "../yaml.js";

const MOST_TEXT = 200_000;
const STATES_LANGUAGE = /^language\s*:|"language"\s*:/m;

const validate = (text, files = [], signal = undefined) => api("validate", { json: { text, files }, signal });
const kindIn = (text) => /^\W*kind\W+([\w-]+)/m.exec(text)?.[1];

export async function openInEditor(job, name = "") {
  // What a submission added is left out. A study finds its files anew, unless its table is an upload.
  const own = (spec) => ({ kind: job.kind, ...spec, pins: undefined, submission: undefined, files: spec.sweep?.table ? spec.files : undefined });
  const text = JSON.stringify(own(job));
  const checked = text.length < MOST_TEXT ? await validate(text) : {};
  kept.set("editor", { ...kept.get("editor"), text: toYaml(own(checked.job ?? job)), name });
  go("editor");
}

/** Keep the attached files, by name, and list them by the folder that they came in. */
function attachments(root, files, changed, signal) {
  const node = part(root, "attached");
  const list = () => {
    const tops = new Map();
    for (const [name, file] of files) {
      const top = name.replace(/\/.*/s, "/");
      (tops.get(top) ?? tops.set(top, []).get(top)).push([name, file]);
    }
    const line = ([top, named]) => {
      const remove = () => {
        for (const [name] of named) files.delete(name);
        list();
        changed();
      };
      const about = el("span", {}, el("code", {}, top), " ", el("span.hint", {}, amount(named.map(([, file]) => file))));
      return el("li", {}, about, button(t("Remove"), remove, ".small", { "aria-label": t("Remove {name}", { name: top }) }));
    };
    fill(node, files.size > 0 && el("ul.files", {}, [...tops].map(line)));
  };
  let pending = Promise.resolve();
  const attach = async (named) => {
    const progress = el("progress", { max: named.length, value: 0, "aria-label": t("Uploading") });
    node.append(progress);
    try {
      const sent = [];
      for (const [name, file] of named) progress.value = sent.push([name, { size: file.size, reference: await upload(file, name, signal) }]);
      for (const [name, file] of sent) files.set(name, file); // all or none, so that no job runs on half a folder
    } finally {
      list();
      changed();
    }
  };
  dropZone(part(root, "drop"), (named) => (pending = pending.then(() => attach(named)).catch(toast)));
  list();
  return () => pending;
}

export async function editor(root, signal) {
  const { models, kinds } = await jobSchemas();
  const templateOf = async (kind) => (await request(["templates", kind], { signal })).text();
  const draft = kept.get("editor") ?? {};
  draft.text ??= await templateOf(kindThat("opens_editor"));
  root.append(template("editor"));
  const form = root.querySelector("form");
  const { kind, name, "job-text": area } = form.elements;
  const [lines, verdict] = [part(root, "lines"), root.querySelector("#job-verdict")];
  const [files, others] = [new Map(draft.files), new Map(draft.others)];
  kind.append(...[...kinds.keys()].map((value) => el("option", { value }, `${kindName(value)} (${value})`)));

  const tell = (tone, ...content) => (fill(verdict, content).className = `notice ${tone}`);
  const showFaults = async (faults, stop) => {
    const told = await explained(faults);
    stop?.throwIfAborted();
    area.setAttribute("aria-invalid", "true");
    tell("bad", el("strong", {}, t("To be corrected")), el("ul", {}, told.map((line) => el("li", {}, line))));
  };
  const refused = (error) => (error instanceof Refusal ? showFaults(error.message.split("\n")) : toast(error));
  const checked = async (stop) => {
    const { faults, job, warnings } = await validate(area.value, [...files.values()].map(({ reference }) => reference), stop);
    if (!job) return showFaults(faults, stop);
    const doubts = await explained(warnings);
    stop?.throwIfAborted();
    area.setAttribute("aria-invalid", "false");
    if (doubts.length) tell("warn", el("strong", {}, t("The job is valid, but check these")), el("ul", {}, doubts.map((line) => el("li", {}, line))));
    else tell("good", t("The job is valid."));
    return job;
  };
  const check = latest((stop) => checked(stop).catch(refused), 300);

  let described;
  const changed = () => {
    const own = kindIn(area.value);
    if (kinds.has(own) && own !== described) {
      kind.value = described = own;
      fill(part(root, "keys"), el("p.hint", {}, kinds.get(own).description), keyList(kinds.get(own), models));
    }
    lines.textContent = area.value.split("\n").map((_, place) => place + 1).join("\n");
    kept.set("editor", { text: area.value, name: name.value, files: [...files], others: [...others] });
    if (verdict.matches(".good, .warn")) tell("", t("Checking…"));
    check();
  };
  const write = (text) => {
    area.value = text;
    changed();
  };
  const uploads = attachments(root, files, changed, signal);
  area.addEventListener("input", changed);
  name.addEventListener("input", changed);
  area.addEventListener("scroll", () => (lines.scrollTop = area.scrollTop));
  kind.addEventListener("change", async () => {
    const wanted = kind.value;
    const text = others.get(wanted) ?? (await templateOf(wanted).catch(toast));
    if (!text || kind.value !== wanted) return;
    others.set(described, area.value); // going back to that kind brings its text back
    write(text);
  });
  part(root, "reset").addEventListener("click", () => templateOf(kind.value).then(write).catch(toast));
  part(root, "save").addEventListener("click", () => save(new Blob([area.value]), `${name.value || kind.value}.yaml`));
  part(root, "open").addEventListener("change", ({ target }) => {
    textOf(target.files[0]).then(write).catch(toast);
    target.value = "";
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const run = async () => {
      await uploads();
      const job = await checked();
      // The checked job leaves out `language: en`, which is the default.
      const stated = STATES_LANGUAGE.test(area.value) && { language: "en" };
      if (job) go("jobs", (await submit({ ...stated, ...job }, name.value)).id);
    };
    busy(form.querySelector(".primary"), run, refused);
  });
  name.value = draft.name ?? "";
  write(draft.text);
}

/** Decode as the command line does: by the byte-order mark, else as UTF-8, else as Windows Turkish. */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 255: "utf-16le", 254: "utf-16be" }[bytes[0]] ?? (bytes[1] === 0 ? "utf-16le" : "utf-8");
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1254").decode(bytes);
  }
}
