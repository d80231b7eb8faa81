// One record of a library: its histories, spectra and facts.

import { api } from "../api.js";
import { button, card, confirmed, el, fill, go, heading, notice, route, select, t, toast } from "../dom.js";
import { COLOURS, draw, INK } from "../plots.js";
import { facts, table } from "../tables.js";
import { learnRows, nameOf, said, shown } from "../words.js";

const HISTORIES = [
  ["accel_g", t("Acceleration (g)")],
  ["velocity_cm_s", t("Velocity (cm/s)")],
  ["displacement_cm", t("Displacement (cm)")],
];
const STYLES = {
  h1: { colour: COLOURS[0], width: 1.4 },
  h2: { colour: COLOURS[1], width: 1.4 },
  v: { colour: COLOURS[2], width: 1.4 },
  rotd50: { colour: INK, width: 2.4 },
  rotd100: { colour: INK, width: 1.4, dash: "dot" },
};
const MEASURES = ["pga_g", "pgv_cm_s", "pgd_cm", "arias_m_s", "d5_95_s", "bracketed_duration_s"];
const FLAGS = new Map([["yes", true], ["no", false]]);

/** A library stores its flags as words. In a result, `components` are files. */
const asFact = ([key, value]) => [key === "components" ? "component_roles" : key, ["event", "station"].includes(key) ? value : (FLAGS.get(value) ?? value)];

function histories(components) {
  const plot = el(components.length > 2 ? "div.plot.tall" : "div.plot");
  const redraw = () => {
    const share = 1 / components.length;
    const axes = { xaxis: { title: t("Time (s)"), anchor: "free", position: 0 } };
    const curves = components.map((component, place) => {
      const number = place ? place + 1 : "";
      const name = `${shown("measure", component.role)} (${component.name})`;
      const domain = [Math.max(0, 1 - (place + 1) * share + 0.03), 1 - place * share];
      axes[`yaxis${number}`] = { title: shown("measure", component.role), domain, ...(place && { matches: "y" }) };
      const { time_s: x, values: y } = component[quantity.value];
      return { name, x, y, yaxis: `y${number}`, ...STYLES[component.role], width: 1 };
    });
    return draw(plot, quantity.selectedOptions[0].text, curves, { axes, legend: false });
  };
  const quantity = select(HISTORIES, "accel_g", { "aria-label": t("Quantity"), onchange: () => redraw().catch(toast) });
  const thinned = t("Drawn from fewer samples, with every peak kept.");
  const head = el("div.card-head", {}, el("h2", {}, t("Waveforms")), quantity);
  return [el("section.card", {}, head, plot, components.some((each) => each.thinned) && el("p.hint", {}, thinned)), redraw];
}

function responseSpectra(spectra) {
  const plot = el("div.plot");
  const mixed = spectra.some(({ damping }) => damping !== 0.05);
  const percent = (damping) => t("{percent} %", { percent: shown("", 100 * damping) });
  const curves = spectra.map(({ measure, damping, period_s: x, psa_g: y }) => ({
    name: shown("measure", measure) + (mixed ? `, ${percent(damping)}` : ""),
    x,
    y,
    ...(!mixed && STYLES[measure]),
  }));
  const title = mixed ? t("Response spectra") : t("Response spectra, 5 % damping");
  const axes = { xaxis: { title: nameOf("period_s"), log: true, tickvals: [0.01, 0.03, 0.1, 0.3, 1, 3, 10] }, yaxis: { title: nameOf("psa_g"), rangemode: "tozero" } };
  return [card(title, plot), () => draw(plot, title, curves, { axes, legend: true })];
}

export async function record(root, signal, library, id) {
  const view = await api(["libraries", library, "record"], { query: { id, points: 8000 }, signal });
  const rows = view.components.map(({ role, file, name, npts, intensity }) => ({ measure: role, file, component: name, npts, ...intensity }));
  const columns = ["measure", "component", "file", "npts", ...MEASURES];
  const sentences = [...view.warnings, ...view.components.flatMap((each) => each.processing)];
  await learnRows([...columns, "period_s", "psa_g", "component_roles", ...Object.keys(view.facts)], [view.facts], signal, sentences);
  const processing = view.components.flatMap(({ role, processing: steps }) => (steps.length ? [`${role}: ${steps.map(said).join("; ")}`] : []));

  const remove = async () => {
    if (!(await confirmed(t("Remove “{record}” from the library?", { record: id })))) return;
    await api(["libraries", library, "remove"], { json: { records: [id] } });
    go("libraries", library);
  };
  const plots = [rows.length > 0 && histories(view.components), view.spectra.length > 0 && responseSpectra(view.spectra)].filter(Boolean);
  const components = t("Components");
  fill(
    root,
    el("a.back", { href: route("libraries", library) }, library),
    heading(id, [view.facts.event, view.facts.station].filter(Boolean).join(" · "), button(t("Remove the record"), remove, ".danger")),
    notice("warn", t("Warnings"), view.warnings.map(said)),
    plots.map(([node]) => node),
    rows.length > 0 && card(components, table(components, columns, rows), notice("plain", t("Processing"), processing)),
    card(t("Facts"), facts(Object.entries(view.facts).filter(([key]) => key !== "record").map(asFact))),
  );
  await Promise.all(plots.map(([, redraw]) => redraw()));
}
