// The guided form whose fields are in spectrum.html.

import { go, part } from "../../dom.js";
import { handOver, read, typedIn } from "../../forms.js";
import { opened, rulesFor, runsJob, targetOf, watchTarget } from "../../sections.js";

export default async function spectrum(root, signal) {
  const form = await opened(root, signal, "spectrum");
  watchTarget(root, form);
  runsJob(form, async (values) => ({ kind: "target", target: await targetOf(values) }));

  // A selection's form has no fields for these, and must not seem to have taken them over.
  const onward = part(form, "select");
  const offerOnward = () => {
    const { source, target } = read(form, "source", "target.") ?? {};
    onward.hidden = !target || source === "table" || target.component === "vertical" || ["r", "damping", "factor"].some((key) => key in target);
  };
  form.addEventListener("input", offerOnward);
  offerOnward();
  onward.addEventListener("click", () => {
    const typed = Object.entries(typedIn(form)).filter(([key]) => !key.startsWith("name"));
    const code = rulesFor(form.elements.source.value);
    handOver("selection", { ...Object.fromEntries(typed), ...(code && { "rules.code#1": code }) });
    go("selection");
  });
}
