import { Refusal, session } from "../api.js";
import { busy, fill, part, refresh, t, template } from "../dom.js";

export function signIn(root) {
  root.append(template("signin"));
  const form = root.querySelector("form");
  const { key, remember } = form.elements;
  const wrong = t("This key is unknown, or has been revoked.");
  const begin = async () => {
    if (!/^[!-~]+$/.test(key.value.trim())) throw new Refusal(wrong);
    await session.begin(key.value.trim(), remember.checked);
    refresh();
  };
  const refused = (error) => {
    fill(part(form, "faults"), error.status === 401 ? wrong : error.message).hidden = false;
    key.select();
  };
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    busy(form.querySelector("button"), begin, refused);
  });
  key.focus();
}
