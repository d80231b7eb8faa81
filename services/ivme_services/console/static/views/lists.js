// The overview, and the lists of libraries and of jobs.

import { api, hasEnded, jobSchemas, request } from "../api.js";
import { button, el, empty, fill, latest, part, route, t, tc, template } from "../dom.js";
import { refill, table } from "../tables.js";
import { kindName } from "../kinds.js";
import { badge, STATES, when } from "../words.js";

const POLL_MS = 1500;

export function libraryList(libraries) {
  if (!libraries.length) return empty(t("No library yet."));
  const columns = [
    { key: "name", title: t("Name"), cell: ({ name }) => el("a", { href: route("libraries", name) }, name) },
    { key: "records", title: tc("count", "Records") },
    { key: "version", title: t("Version") },
    { key: "changed", title: t("Changed"), cell: ({ changed }) => when(changed) },
  ];
  return table(t("Libraries"), columns, libraries);
}

function jobTable(statuses) {
  if (!statuses.length) return empty(t("No jobs here."));
  const link = ({ id, name, kind }) => el("a", { href: route("jobs", id), "data-keep": id }, name || kindName(kind));
  const outdated = ({ notices }) => notices.length > 0 && [" ", el("span.badge.bad", {}, t("Outdated"))];
  const state = (job) => [badge(STATES, job.state), outdated(job), job.stage_total > 0 && ` ${job.stage_done} / ${job.stage_total}`];
  const columns = [
    { key: "name", title: t("Job"), cell: link },
    { key: "state", title: t("State"), cell: state },
    { key: "kind", title: t("Kind"), cell: ({ kind }) => kindName(kind) },
    { key: "created", title: t("Submitted"), cell: ({ created }) => when(created) },
  ];
  return table(t("Jobs"), columns, statuses);
}

/** Show a page of jobs, and keep it fresh while one is unfinished. Return what starts it over. */
function jobList(node, queryOf, paged, viewSignal) {
  let pages = [];
  const load = async (signal) => {
    const response = await request("jobs", { query: { ...queryOf(), after: pages.at(-1) }, signal });
    const statuses = await response.json();
    const next = /[?&]after=(\w+)/.exec(response.headers.get("Link"))?.[1];
    const step = (label, to, possible) => button(label, () => turn(to), ".small", { disabled: !possible, "data-keep": label });
    const steps = [step(t("Newer"), pages.slice(0, -1), pages.length), step(t("Older"), [...pages, next], next)];
    refill(node, jobTable(statuses), paged && Boolean(next || pages.length) && el("div.actions.pager", {}, steps));
    if (!statuses.every(hasEnded)) setTimeout(() => signal.aborted || viewSignal.aborted || reload(), POLL_MS);
  };
  const reload = latest(load);
  const turn = (to) => {
    pages = to;
    reload();
  };
  reload();
  return () => turn([]);
}

export async function overview(root, signal) {
  root.append(template("overview"));
  fill(part(root, "libraries"), libraryList(await api("libraries", { signal })));
  jobList(part(root, "jobs"), () => ({ limit: 6 }), false, signal);
}

export async function jobs(root, signal) {
  root.append(template("jobs"));
  const form = root.querySelector("form");
  const { state, kind } = form.elements;
  const query = () => ({ limit: 25, state: state.value || undefined, kind: kind.value || undefined });
  form.addEventListener("input", jobList(part(root, "jobs"), query, true, signal));
  state.append(...[...STATES].map(([value, [, label]]) => el("option", { value }, label)));
  kind.append(...[...(await jobSchemas()).kinds.keys()].map((value) => el("option", { value }, kindName(value))));
}
