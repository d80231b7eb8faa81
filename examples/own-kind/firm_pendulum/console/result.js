import { card, t } from "../../dom.js";
import { rounded } from "../../numbers.js";

export function lead({ summary }) {
  const period = rounded(summary.sliding_s);
  return card(t("One swing takes {period} s", { period }));
}
