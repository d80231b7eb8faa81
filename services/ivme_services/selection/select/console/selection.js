// The guided form whose fields are in selection.html.

import { arrange } from "../../forms.js";
import { opened, rulesFor, runsJob, targetOf, watchRecords, watchTarget } from "../../sections.js";

export default async function selection(root, signal) {
  const form = await opened(root, signal, "selection");
  watchRecords(form);
  watchTarget(root, form);
  const { source, "rules.code": code } = form.elements;
  source.addEventListener("input", () => {
    code.value = rulesFor(source.value) ?? code.value;
    arrange(form);
  });
  runsJob(form, async ({ source, target, records, ...rest }) => ({ kind: "select", records, target: await targetOf({ source, target }), ...rest }));
}
