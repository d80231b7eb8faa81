// A result's report, records and tables as files.

import { download } from "../api.js";
import { button, card, el, field, kept, language, select, t } from "../dom.js";

const FORMATS = [["csv", "CSV"], ["xlsx", "Excel"], ["parquet", "Parquet"]];

export const tableDownloads = (job, choice) =>
  FORMATS.map(([format, label]) =>
    button(label, () => download(["jobs", job, "tables", choice.value], { format }), ".small", {
      "aria-label": t("Download the table as {format}", { format: label }),
    }),
  );

function report(job) {
  const block = kept.get("title-block") ?? {};
  const line = (key) => el("input", { value: block[key], maxlength: 200, oninput: ({ target }) => kept.set("title-block", Object.assign(block, { [key]: target.value })) });
  const written = select([["tr", "Türkçe"], ["en", "English"]], language);
  const take = (format, label, classes) => button(label, () => download(["jobs", job, "report"], { format, language: written.value, ...block }), classes);
  return [
    el(
      "div.grid",
      {},
      field(t("Language of the report"), written),
      field(t("Project"), line("project")),
      field(t("Engineer"), line("engineer")),
      field(t("Date"), line("date")),
    ),
    [take("pdf", t("Report, PDF"), ".primary"), take("html", t("Report, HTML")), take("xlsx", t("Report, Excel"))],
  ];
}

export function downloads({ job, summary }) {
  const [fields, reports] = report(job.id);
  const hasRecords = summary.files.some((name) => name.startsWith("records/"));
  const records = button(t("Records, zip"), () => download(["jobs", job.id, "folders", "records"]), ".primary");
  const whole = button(t("Whole result, zip"), () => download(["jobs", job.id, "result.zip"]));
  const node = card(t("Downloads"), fields, el("div.actions", {}, reports, hasRecords && records, whole));
  return Object.assign(node, { id: "downloads", tabIndex: -1 });
}
