// One job: its progress while it runs, and then its result or the cause of its failure.

import { api, follow, hasEnded, request } from "../api.js";
import { button, card, confirmed, el, fill, go, heading, refresh, route, t } from "../dom.js";
import { showResult } from "../results/result.js";
import { kindName } from "../kinds.js";
import { badge, explained, learn, said, speakOf, STATES, when } from "../words.js";
import { openInEditor } from "./editor.js";

function head(status) {
  const { id, name, kind, state, created } = status;
  const post = (action) => async () => {
    await api(["jobs", id, action], { method: "POST" });
    refresh();
  };
  const remove = async () => {
    if (!(await confirmed(t("Delete this job and its result?")))) return;
    await request(["jobs", id], { method: "DELETE" });
    go("jobs");
  };
  const edit = async () => openInEditor(await api(["jobs", id, "spec"]), name);
  const canRetry = state === "cancelled" || (state === "failed" && !status.bad_input);
  return heading(
    name || kindName(kind),
    [el("span", { "data-part": "state" }, badge(STATES, state)), " ", [name && kindName(kind), when(created), id].filter(Boolean).join(" · ")],
    !hasEnded(status) && button(t("Cancel"), post("cancel"), ".danger"),
    state === "succeeded" && button(t("Report and files"), () => document.getElementById("downloads")?.focus(), ".primary"),
    canRetry && button(t("Resume"), post("retry"), ".primary"),
    button(t("Open in the editor"), edit),
    hasEnded(status) && button(t("Delete"), remove, ".danger"),
  );
}

/** Show the job's progress, and return its last status. */
function watched(root, body, status, signal) {
  const title = t("Progress");
  const [bar, stage, trouble] = [el("progress", { "aria-label": title }), el("p", { role: "status" }), el("p.notice.warn")];
  const leaving = el("p.hint", {}, t("The job goes on if you leave this page."));
  fill(body, card(title, stage, bar, trouble, leaving));
  const show = async (now) => {
    await learn({ messages: [now.stage, now.trouble] }, signal).catch(() => {});
    const counting = now.stage_done < now.stage_total;
    if (counting) Object.assign(bar, { max: now.stage_total, value: now.stage_done });
    else bar.removeAttribute("value");
    const seconds = Math.ceil(now.seconds_left ?? 0);
    const left = seconds > 0 && [" · ", t("about {seconds} s left", { seconds })];
    fill(stage, counting ? [`${said(now.stage)}: ${now.stage_done} / ${now.stage_total}`, left] : t("Working…"));
    fill(trouble, now.trouble && said(now.trouble));
    fill(root.querySelector("[data-part=state]"), badge(STATES, now.state));
  };
  const outage = () => fill(trouble, t("The server does not answer. Trying again…"));
  return follow(status.id, show, outage, signal);
}

export async function job(root, signal, id) {
  let status = await api(["jobs", id], { signal });
  speakOf(status.kind);
  const body = el("div.stack");
  const show = () => fill(root, el("a.back", { href: route("jobs") }, t("Jobs")), head(status), fill(body));
  show();
  if (!hasEnded(status)) {
    root.removeAttribute("aria-busy");
    status = await watched(root, body, status, signal);
    root.setAttribute("aria-busy", "true");
    show();
  }
  if (status.state === "succeeded") return showResult(body, status, signal);
  if (status.state === "cancelled") {
    return fill(body, el("p.notice", {}, t("The job was cancelled. What it had finished is kept.")));
  }
  const title = status.bad_input ? t("The job cannot be done as it stands") : t("The job failed");
  const cause = el("p.lines", {}, await explained([status.error]));
  const back = button(t("Go back"), () => history.back());
  fill(body, card(title, el("div.notice.bad", { role: "alert" }, cause), el("div.actions", {}, back)));
}
