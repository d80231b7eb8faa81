// The guided forms. Their fields are in the templates of the same names.

import { go, part, template } from "../dom.js";
import { arrange, enliven, handOver, read, typedIn } from "../forms.js";
import { listChoices, runsJob, targetOf, watchRecords, watchTarget } from "../sections.js";

/** The form appears only when it is ready, so that nothing typed can be overwritten by what was kept. */
async function opened(root, signal, view) {
  const content = template(view);
  const form = content.querySelector("form");
  await listChoices(form, signal);
  root.append(content);
  enliven(form, view);
  return form;
}

export async function spectrum(root, signal) {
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

export async function rotation(root, signal) {
  const form = await opened(root, signal, "rotation");
  watchRecords(form);
  runsJob(form, ({ kind, records, periods, damping, angles }) => ({ kind, records, periods, damping, angles }));
}

const rulesFor = (source) => /^(tbdy2018|dbybhy2007|ec8|asce7_1[06])/.exec(source)?.[1];

export async function selection(root, signal) {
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
