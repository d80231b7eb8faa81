// What an import added, and where to go from there.

import { button, card, el, go, route, t } from "../../dom.js";
import { handOver } from "../../forms.js";

export function lead({ summary: { library, added, updated, duplicates, rejected } }) {
  const counts = t("{added} added, {updated} updated, {duplicates} there already; rejected files: {rejected}", { added, updated, duplicates, rejected });
  const onward = () => {
    handOver("selection", { "records.library#1": library });
    go("selection");
  };
  const browse = el("a.button.primary", { href: route("libraries", library) }, t("Browse the library"));
  return card(counts, el("div.actions", {}, browse, button(t("Select records"), onward)));
}
