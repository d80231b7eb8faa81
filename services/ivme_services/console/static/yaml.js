// Writes a job as YAML. Any text that could be taken for something else is quoted, as JSON quotes it.

const BARE = /^(?!(null|true|false)$)[a-z_][\w.-]*$/i;
const WIDTH = 80;

const isObject = (value) => value !== null && typeof value === "object";
const scalar = (value) => (typeof value === "string" && BARE.test(value) ? value : JSON.stringify(value));

function inline(value) {
  if (Array.isArray(value)) return `[${value.map(inline).join(", ")}]`;
  if (!isObject(value)) return scalar(value);
  return `{${Object.entries(value).map(([key, each]) => `${scalar(key)}: ${inline(each)}`).join(", ")}}`;
}

function lines(value, indent) {
  return Object.entries(value).flatMap(([key, each]) => {
    const start = indent + (Array.isArray(value) ? "-" : `${scalar(key)}:`);
    const short = `${start} ${inline(each)}`;
    const isFlat = !isObject(each) || (Array.isArray(each) && each.every((item) => typeof item === "number"));
    return isFlat || short.length <= WIDTH || !Object.keys(each).length ? [short] : [start, ...lines(each, `${indent}  `)];
  });
}

export const toYaml = (job) => `${lines(JSON.parse(JSON.stringify(job)), "").join("\n")}\n`;
