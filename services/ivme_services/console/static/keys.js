// Lists the keys of a job's kind from its JSON schema. A section is unfolded only when it is opened.

import { el } from "./dom.js";

/** Return the schemas that a value may take, with references followed and unions flattened. */
function branches(schema, models) {
  if (schema.$ref) return branches(models[schema.$ref.split("/").pop()], models);
  const union = schema.anyOf ?? schema.oneOf;
  return union ? union.flatMap((each) => branches(each, models)) : [schema];
}

function typeOf(schema, models) {
  if ("const" in schema || schema.enum) return (schema.enum ?? [schema.const]).join(" | ");
  if (schema.type === "array") return `[${schema.items ? typesOf(schema.items, models) : "…"}]`;
  return { object: "{…}", string: "text", boolean: "true | false" }[schema.type] ?? [schema.type ?? "any"].flat().join(" | ");
}

const typesOf = (schema, models) =>
  [...new Set(branches(schema, models).filter(({ type }) => type !== "null").map((each) => typeOf(each, models)))].join(" | ");

function folded(summary, content) {
  const details = el("details", {}, el("summary", {}, summary));
  details.addEventListener("toggle", () => details.append(...[content()].flat()), { once: true });
  return details;
}

function sectionsIn(schema, models) {
  return branches(schema, models).flatMap((each) => {
    const inner = each.items ?? each.additionalProperties;
    return each.properties ? [each] : inner?.$ref || inner?.anyOf || inner?.oneOf ? branches(inner, models).filter((one) => one.properties) : [];
  });
}

export function keyList(model, models) {
  const isNeeded = (key) => Boolean(model.required?.includes(key));
  const line = ([key, schema]) => {
    const hasDefault = (schema.default ?? null) !== null && typeof schema.default !== "object";
    const about = [typesOf(schema, models), isNeeded(key) && "required", hasDefault && `default ${schema.default}`];
    const head = [el("code", {}, key), el("span.hint", {}, about.filter(Boolean).join(" · "))];
    const sections = sectionsIn(schema, models);
    const forms = () =>
      sections.length === 1 ? keyList(sections[0], models) : el("ul", {}, sections.map((each) => el("li", {}, folded(each.title, () => keyList(each, models)))));
    return el("li", {}, sections.length ? folded(head, forms) : head, schema.description && el("p", {}, schema.description));
  };
  return el("ul", {}, Object.entries(model.properties).sort(([a], [b]) => isNeeded(b) - isNeeded(a)).map(line));
}
