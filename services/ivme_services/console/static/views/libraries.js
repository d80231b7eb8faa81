// The list of libraries, and the form that imports records into one.

import { api, Refusal, submit, upload } from "../api.js";
import { button, el, field, fill, go, part, select, t, template } from "../dom.js";
import { amount, dropZone, uploadAll } from "../files.js";
import { enliven, withValues } from "../forms.js";
import { kindThat } from "../kinds.js";
import { libraryList } from "./lists.js";

const TABLE = /\.(csv|tsv|xlsx)(\.gz)?$/i;
const NAMED = 4;

/** Offer each chosen table as the metadata or as a flatfile. A lone one is taken so, in plain view. */
function tableChoice(names, before) {
  const tables = names.filter((name) => TABLE.test(name));
  if (!tables.length) return null;
  const options = [["", t("None: these are all records")]];
  if (names.length > 1) options.push(...tables.map((name) => [`metadata ${name}`, name]));
  else options.push([`flatfile ${tables[0]}`, t("{file}, as a flatfile", { file: tables[0] })]);
  // PEER's own list of results is read with its records, and needs no choosing.
  const likely = tables.length === 1 && names.length > 1 && !/_SearchResults/i.test(tables[0]) ? options[1][0] : "";
  const chosen = options.some(([value]) => value && value === before) ? before : likely;
  return field(t("Table of metadata"), select(options, chosen, { name: "table" }));
}

export async function libraries(root, signal) {
  root.append(template("libraries"));
  const form = root.querySelector("form");
  const files = new Map();
  const list = () => {
    const names = [...files.keys()];
    const clear = button(t("Clear"), () => (files.clear(), list()), ".small");
    const some = names.slice(0, NAMED).join(", ") + (names.length > NAMED ? ", …" : "");
    const line = el("li", {}, el("span", {}, el("strong", {}, amount([...files.values()])), `: ${some}`), clear);
    fill(part(form, "chosen"), files.size > 0 && el("ul.files.notice", {}, line));
    fill(part(form, "tables"), tableChoice(names, form.elements.table?.value));
  };
  dropZone(part(form, "drop"), (named) => {
    for (const [name, file] of named) files.set(unusedName(files, name, file), file);
    list();
  });

  const progress = part(form, "progress");
  const send = async ({ library, records = {}, table = "" }) => {
    if (!files.size) throw new Refusal(t("Choose some files first."));
    const [, role, tableName] = /^(\w+) (.*)$/s.exec(table) ?? [];
    Object.assign(progress, { hidden: false, value: 0 });
    try {
      if (role) records[role] = await upload(files.get(tableName), tableName, signal);
      const others = [...files].filter(([name]) => name !== tableName);
      if (others.length) records.path = await uploadAll(others, (done) => (progress.value = done), signal);
      go("jobs", (await submit({ kind: kindThat("takes_uploads"), library, records }, library)).id);
    } finally {
      progress.hidden = true;
    }
  };
  enliven(form);
  form.addEventListener("submit", withValues(form, form.querySelector(".primary"), send));

  const known = await api("libraries", { signal });
  fill(part(root, "libraries"), libraryList(known));
  fill(root.querySelector("datalist"), known.map(({ name }) => el("option", { value: name })));
}

/** Another file of the same name, as from another folder, goes in a numbered folder rather than replace it. */
function unusedName(files, name, file) {
  const isOther = (held) => held && (held.size !== file.size || held.lastModified !== file.lastModified);
  let unused = name;
  for (let number = 2; isOther(files.get(unused)); number++) unused = `${number}/${name}`;
  return unused;
}
