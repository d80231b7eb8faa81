// One look for every plot. Plotly reads HTML in names and titles, so all text is escaped here, and only here.

import { Refusal } from "./api.js";
import { decimalMark, el, language, t } from "./dom.js";

export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c564b", "#555555"];
export const INK = "#17222e";

/** By Plotly's own English. */
const CONTROLS = {
  "Download plot as a PNG": t("Download plot as a PNG"),
  Zoom: t("Zoom"),
  Pan: t("Pan"),
  "Zoom in": t("Zoom in"),
  "Zoom out": t("Zoom out"),
  "Reset axes": t("Reset axes"),
  "Double-click to zoom back out": t("Double-click to zoom back out"),
  "Double-click on legend to isolate one trace": t("Double-click on legend to isolate one trace"),
};

const plain = (text) => String(text).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);

let loading;

function plotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => {
      loading = undefined;
      reject(new Refusal(t("The plots could not be loaded.")));
    };
    const onload = () => {
      if (language !== "en") Plotly.register({ moduleType: "locale", name: language, dictionary: CONTROLS, format: {} });
      resolve(Plotly);
    };
    document.head.append(el("script", { src: new URL("plotly.js", import.meta.url), onload, onerror }));
  });
  return loading;
}

const axis = ({ title, log, ...more } = {}) => ({
  title: { text: plain(title ?? ""), standoff: 12 },
  ticklabelstandoff: 4,
  type: log ? "log" : "linear",
  gridcolor: "#e6eaef",
  linecolor: "#aab6c2",
  zerolinecolor: "#c9d2db",
  automargin: true,
  exponentformat: "e",
  minexponent: 5,
  minorloglabels: "complete",
  ...more,
});

function trace({ name, x, y, colour, width = 2, dash, legend = true, markers = x.length < 8, lines = true, ...more }, place, polar) {
  const color = colour ?? COLOURS[place % COLOURS.length];
  const where = polar ? "%{theta}, %{r:.4~g}" : "%{x:.5~g}; %{y:.4~g}";
  return {
    ...(polar ? { type: "scatterpolar", theta: x, r: y } : { type: "scatter", x, y }),
    name: plain(name),
    mode: [lines && "lines", (markers || !lines) && "markers"].filter(Boolean).join("+"),
    line: { color, width, dash },
    marker: { color },
    showlegend: legend,
    hovertemplate: `%{fullData.name}<br>${where}<extra></extra>`,
    ...more,
  };
}

/**
 * Draw `curves`, each `{name, x, y}` and its style, in a node that is on the page. `axes` maps Plotly's names
 * (`xaxis`, `yaxis2`) to `{title, log}`. With `polar`, x is an angle in degrees.
 */
export async function draw(node, label, curves, { axes = {}, polar = false, legend = curves.length > 1 } = {}) {
  const library = await plotly();
  if (!node.isConnected) return;
  node.setAttribute("role", "figure");
  node.setAttribute("aria-label", label);
  const narrow = node.clientWidth < 640;
  const layout = {
    ...Object.fromEntries(Object.entries(axes).map(([name, options]) => [name, axis(options)])),
    ...(polar && { polar: { radialaxis: { gridcolor: "#e6eaef", rangemode: "tozero" }, angularaxis: { gridcolor: "#e6eaef", dtick: 30 } } }),
    font: { family: getComputedStyle(node).fontFamily, size: 12, color: INK },
    margin: polar ? { l: 36, r: 36, t: 30, b: 30 } : { l: 10, r: 12, t: 28, b: 10 },
    separators: `${decimalMark} `,
    hovermode: "closest",
    hoverlabel: { bgcolor: "#fff", font: { color: INK } },
    showlegend: legend,
    legend: narrow ? { orientation: "h", yref: "container", y: 0, yanchor: "bottom", maxheight: 0.25 } : { y: 1 },
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger must still scroll the page
  };
  const config = {
    responsive: true,
    locale: language,
    typesetMath: false,
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtonsToRemove: ["select2d", "lasso2d", "autoScale2d"],
    toImageButtonOptions: { filename: "ivme", scale: 2 },
  };
  await library.react(node, curves.map((curve, place) => trace(curve, place, polar)), layout, config);
}

/** Let go of the plots in a view that is being left. */
export function forgetPlots(root) {
  for (const node of root.querySelectorAll(".js-plotly-plot")) Plotly.purge(node);
}

/** Return the rows in groups, by whatever `keyOf` gives, in the order in which they first appear. */
export function grouped(rows, keyOf) {
  const groups = new Map();
  for (const row of rows) {
    const key = keyOf(row);
    (groups.get(key) ?? groups.set(key, []).get(key)).push(row);
  }
  return groups;
}

export const column = (rows, name) => rows.map((row) => row[name]);
