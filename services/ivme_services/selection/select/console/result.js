// A selection's records, of which one can be left out.

import { api, submit } from "../../api.js";
import { button, el, fill, go, t } from "../../dom.js";
import { table } from "../../tables.js";

/** The job is solved again on the library's version that it had, so that only this change differs. */
async function solveAgain(job, change) {
  const spec = await api(["jobs", job.id, "spec"]);
  go("jobs", (await submit({ ...spec, ...change(spec) }, job.name)).id);
}

/** Tell whether a name in `include` is a record's, as the server reads it: `175` and `rsn175 h1` are RSN175. */
const names = (record) => (name) =>
  name === record || ["", "rsn"].some((start) => start + name.toLowerCase().replace(/ h[12]$/, "") === record.toLowerCase());

export function members(node, { job, summary }, { title, keys, rows, isSingle }) {
  const keep = el("input", { type: "checkbox" });
  const without = (record) => (spec) => {
    const others = rows.filter((row) => row.record !== record).map((row) => (isSingle ? `${row.record} ${row.measure}` : row.record));
    return { exclude: [...spec.exclude, record], include: keep.checked ? others : spec.include.filter((name) => !names(record)(name)) };
  };
  const leaveOut = ({ record }) =>
    button(t("Leave out"), () => solveAgain(job, without(record)), ".small", {
      "aria-label": t("Leave out {record} and solve again", { record }),
    });
  const { exclude, include } = summary.provenance.spec;
  const putBack = (name) =>
    button(`${name} ×`, () => solveAgain(job, (spec) => ({ exclude: spec.exclude.filter((each) => each !== name) })), ".small", {
      "aria-label": t("Put back {record} and solve again", { record: name }),
    });
  const release = button(t("Release them"), () => solveAgain(job, () => ({ include: [] })), ".small");
  const tick = el("label.tick", {}, keep, t("Keep the others when one is left out"));
  const action = { key: "action", title: t("Solve again"), cell: leaveOut };
  fill(
    node,
    el("div.card-head", {}, el("h2", {}, title), tick),
    table(title, [...keys.slice(0, 2 + isSingle), action, ...keys.slice(2 + isSingle)], rows),
    exclude.length > 0 && el("div.actions", {}, t("Left out:"), exclude.slice(0, 100).map(putBack)),
    include.length > 0 && el("div.actions", {}, t("Held in the suite: {records}", { records: include.join(", ") }), release),
  );
}
