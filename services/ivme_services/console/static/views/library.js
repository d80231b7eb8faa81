// One library's records: filtered, sorted and paged by the server.

import { api, request } from "../api.js";
import { busy, confirmed, el, empty, fill, go, latest, notice, part, route, t, template } from "../dom.js";
import { enliven, handOver, insist, read, showRefusal, typedIn } from "../forms.js";
import { countOf, offerConditions } from "../sections.js";
import { pager, refill, table } from "../tables.js";
import { learnRows, said, when } from "../words.js";

const PAGE = 25;
const COLUMNS = ["event", "station", "mw", "mechanism", "rrup_km", "rjb_km", "vs30_mps", "pga_g", "pgv_cm_s", "d5_95_s", "components"];

export async function library(root, signal, name) {
  const path = ["libraries", name, "records"];
  const whole = await api(path, { query: { limit: 0 }, signal });
  root.append(template("library"));
  const { version, changed } = whole.library;
  fill(root.querySelector("h1"), name);
  fill(root.querySelector(".title p"), [countOf(whole), t("version {version}", { version }), when(changed)].join(" · "));
  const [form, list, matching] = [root.querySelector("form"), part(root, "records"), part(root, "matching")];
  offerConditions(form, whole.columns);
  enliven(form, `library.${name}`);

  const link = ({ record }) => el("a", { href: route("libraries", name, record) }, record);
  const titled = (key) => (key === "components" ? { key, title: t("Components") } : key);
  const columns = [{ key: "record", cell: link }, ...COLUMNS.filter((key) => whole.columns.includes(key)).map(titled)];
  let offset = 0;
  const turn = (to) => {
    offset = to;
    load();
  };
  const sorting = {
    by(key) {
      Object.assign(sorting, { key, descending: sorting.key === key && !sorting.descending });
      turn(0);
    },
  };
  const withheld = () => {
    fill(matching, t("Records"));
    fill(list, empty(t("Correct the filters to see the records.")));
  };
  const load = latest(async (signal) => {
    const values = read(form);
    showRefusal(form, null);
    try {
      if (!values) return withheld();
      const where = JSON.stringify(values.records?.where ?? {});
      const page = await api(path, { query: { where, offset, limit: PAGE, sort: sorting.key, descending: sorting.descending }, signal });
      await learnRows(["record", ...COLUMNS], page.records, signal, page.warnings);
      signal.throwIfAborted();
      fill(matching, countOf(page));
      const rows = page.matching ? table(name, columns, page.records, sorting) : empty(t("No record passes."));
      refill(list, notice("warn", t("Warnings"), page.warnings.map(said)), rows, pager(offset, PAGE, page.matching, turn));
    } catch (error) {
      if (signal.aborted) return;
      withheld();
      showRefusal(form, error);
    }
  }, 120);
  form.addEventListener("input", () => turn(0));
  load();

  for (const control of root.querySelectorAll("[data-form]")) {
    control.addEventListener("click", () => {
      if (!insist(form)) return;
      handOver(control.dataset.form, { ...typedIn(form), "records.library#1": name });
      go(control.dataset.form);
    });
  }
  const remove = async () => {
    if (!(await confirmed(t("Delete the library “{name}”?", { name })))) return;
    await request(["libraries", name], { method: "DELETE" });
    go("libraries");
  };
  part(root, "delete").addEventListener("click", ({ currentTarget }) => busy(currentTarget, remove));
}
