// The public API. The key travels only in a header that this script sets. There is no cookie, so a request
// that another site causes carries no authority; and downloads are fetched too, so no URL holds the key.

import { el, language, t } from "./dom.js";

const KEY = "ivme.key";
const ROOT = new URL("../../v1/", import.meta.url);

export class Refusal extends Error {
  name = "Refusal";

  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

export const session = {
  key: () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY),
  async begin(key, lasting) {
    await request("limits", { key });
    (lasting ? localStorage : sessionStorage).setItem(KEY, key);
  },
  end() {
    sessionStorage.removeItem(KEY);
    localStorage.removeItem(KEY);
    dispatchEvent(new Event("signedout"));
  },
};

/** `path` is text, or a list of steps that may hold any sign. A list in `query` repeats its key. */
export async function request(path, { query = {}, json, body, method, signal, key } = {}) {
  if (!key && !session.key()) {
    if (document.getElementById("key") === null) session.end(); // as when another tab has signed out
    throw new DOMException("signed out", "AbortError");
  }
  const url = new URL(Array.isArray(path) ? path.map(encodeURIComponent).join("/") : path, ROOT);
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value !== undefined) url.searchParams.append(name, value);
  }
  body ??= json === undefined ? undefined : JSON.stringify(json);
  const headers = { Authorization: `Bearer ${key ?? session.key()}` };
  method ??= body === undefined ? "GET" : "POST";
  let response;
  try {
    response = await fetch(url, { method, headers, body, signal, cache: "no-store" });
  } catch (error) {
    if (error.name === "AbortError") throw error;
    throw new Refusal(t("The server does not answer. Is it still running?"));
  }
  if (response.ok) return response;
  if (response.status === 401 && !key) session.end();
  const problem = await response.json().catch(() => ({}));
  const mayAsk = language !== "en" && path !== "wording" && ![401, 429].includes(response.status);
  const why = mayAsk ? await translated(problem, signal) : problem.detail;
  throw new Refusal(why ?? `HTTP ${response.status}`, response.status);
}

/** Return a problem's `detail` in the page's language, or in English if that cannot be had. */
async function translated({ detail, messages = [] }, signal) {
  const stored = messages.filter(({ text }) => text === detail);
  const wording = stored.length > 0 && (await api("wording", { json: { language, stored }, signal }).catch(() => null));
  signal?.throwIfAborted();
  return wording ? wording.stored[0] : detail;
}

/** By their English, the ids and values of the sentences in the replies to the present view. */
export const heard = new Map();

function hear(reply) {
  for (const message of reply.messages ?? []) if (message.id) heard.set(message.text, message);
  return reply;
}

export const api = async (path, options) => hear(await (await request(path, options)).json());
export const upload = async (body, name, signal) => (await api("uploads", { body, query: { name }, signal })).reference;

/** The job's plots are drawn in the page's language, unless it states its own. */
export const submit = (job, name = "") => api("jobs", { json: { language, ...job }, query: { name: [...name].slice(0, 200).join("") } });

let schema;

/** Return the OpenAPI models, and each kind's own. */
export async function jobSchemas() {
  schema ??= await api("../openapi.json");
  const models = schema.components.schemas;
  const { mapping } = schema.paths["/v1/jobs"].post.requestBody.content["application/json"].schema.discriminator;
  const kinds = Object.entries(mapping).map(([kind, place]) => [kind, models[place.split("/").pop()]]);
  return { models, kinds: new Map(kinds) };
}

/** Return a table's rows as objects, with its `columns`, `types` and `more`. */
export async function rowsOf(job, table, { equal, signal, ...query } = {}) {
  query.equal = equal && JSON.stringify(equal);
  const page = await api(["jobs", job, "rows", table], { query, signal });
  const rows = page.rows.map((row) => Object.fromEntries(row.map((cell, place) => [page.columns[place], cell])));
  return { ...page, rows };
}

export function save(blob, name) {
  // Whatever it holds, a browser must not open it as a page of this origin.
  const href = URL.createObjectURL(new Blob([blob], { type: "application/octet-stream" }));
  el("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export async function download(path, query) {
  const response = await request(path, { query });
  const named = /filename\*=UTF-8''([^;]+)/.exec(response.headers.get("Content-Disposition"));
  save(await response.blob(), named ? decodeURIComponent(named[1]) : path.at(-1));
}

export const hasEnded = (status) => !["queued", "running"].includes(status.state);

/** Pass each status of a job to `show`, over any outage, and return the last. */
export async function follow(job, show, showOutage, signal) {
  for (;;) {
    try {
      const response = await request(["jobs", job, "events"], { signal });
      const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
      for (let text = "", piece; !(piece = await reader.read()).done; ) {
        const lines = (text + piece.value).split("\n");
        text = lines.pop();
        for (const line of lines.filter((each) => each.startsWith("data:"))) {
          const status = hear(JSON.parse(line.slice(5)));
          if (hasEnded(status)) return status;
          await show(status);
        }
      }
    } catch (error) {
      if (signal.aborted || [401, 404].includes(error.status)) throw error;
      showOutage();
    }
    await new Promise((resolve) => setTimeout(resolve, 1500));
  }
}
