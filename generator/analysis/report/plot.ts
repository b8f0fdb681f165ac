/** Charts as SVG, by Observable Plot. Text goes through a DOM, so a model's names stay text. */
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";

type Numbers = ArrayLike<number>;

export interface Series {
  readonly label: string;
  readonly x: Numbers;
  readonly y: Numbers;
  /** Half the height of a band around the line. */
  readonly spread?: Numbers;
  /** A `guide` is grey and dashed. */
  readonly style?: "guide" | "marked" | "hollow" | "scattered";
}

export interface Chart {
  readonly title: string;
  readonly x: string;
  readonly y?: string;
  readonly logarithmic?: "y" | "xy";
  readonly series: readonly Series[];
}

/** Okabe and Ito's, which the colour-blind can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const GREY = "#777777";
const [WIDTH, HEIGHT, LINE, LETTER, MARGIN] = [480, 300, 17, 6.6, 68];
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const MOST_TICKS = 7;

function powerOfTen(x: number): string {
  const exponent = Math.round(Math.log10(x));
  if (exponent >= -1 && exponent <= 3) return `${x}`;
  return `10${`${exponent}`.replace("-", "⁻").replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)])}`;
}

function plain(x: number): string {
  const rounded = Number(x.toPrecision(10));
  return (
    x !== 0 && (Math.abs(x) < 1e-3 || Math.abs(x) >= 1e6) ? rounded.toExponential() : `${rounded}`
  ).replace(/^-/, "−");
}

function scaleOf(values: readonly number[], isLogarithmic: boolean): Plot.ScaleOptions {
  const [least, most] = [
    values.reduce((a, b) => Math.min(a, b)),
    values.reduce((a, b) => Math.max(a, b)),
  ];
  if (!isLogarithmic) {
    // A constant is drawn as a level line, not as its rounding.
    const padding = most - least <= 1e-9 * Math.abs(most) ? Math.abs(most) / 10 || 1 : 0;
    return {
      domain: [least - padding, most + padding],
      ticks: 5,
      tickFormat: plain,
      grid: true,
      inset: 4,
    };
  }
  const [low, high] = [Math.floor(Math.log10(least)), Math.floor(Math.log10(most)) + 1];
  const stride = Math.ceil((high - low + 1) / MOST_TICKS);
  const ticks = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, k) =>
    Number(`1e${high - k * stride}`),
  );
  return {
    type: "log",
    domain: [10 ** low, 10 ** high],
    ticks,
    tickFormat: powerOfTen,
    grid: true,
  };
}

/** Rows of coloured labels, each at an offset from the top left of the frame. */
function legendOf(labels: readonly string[]): { dx: number; row: number }[] {
  let [dx, row] = [0, 0];
  return labels.map((label) => {
    const width = LETTER * (label.length + 4);
    if (dx > 0 && dx + width > WIDTH - MARGIN) [dx, row] = [0, row + 1];
    return { dx: (dx += width) - width, row };
  });
}

function pointsOf({ x, y, spread }: Series, logarithmic = "") {
  const isShown = (value: number, axis: string) =>
    Math.abs(value) < 1e300 && (value > 1e-300 || !logarithmic.includes(axis));
  return Array.from(x, (_, k) => ({ x: x[k], y: y[k], spread: spread?.[k] || 0 })).filter(
    (point) => isShown(point.x, "x") && isShown(point.y, "y") && point.spread < 1e300,
  );
}

function plotOf(
  { title, x, y, logarithmic, series }: Chart,
  document: Document,
): Element | undefined {
  let coloured = 0;
  const drawn = series
    .map((one) => ({
      ...one,
      points: pointsOf(one, logarithmic),
      colour:
        one.style === "guide"
          ? GREY
          : COLOURS[(one.style === "hollow" ? coloured - 1 : coloured++) % COLOURS.length],
    }))
    .filter(({ points }) => points.length > 0);
  const all = drawn.flatMap(({ points }) => points);
  if (all.length === 0) return undefined;

  const named = drawn.filter(({ label }) => label !== "");
  const places = legendOf(named.map(({ label }) => label));
  const rows = (places.at(-1)?.row ?? -1) + 1;
  const above = (text: string, row: number, options: Plot.TextOptions) =>
    Plot.text([text], { frameAnchor: "top-left", dy: LINE * (row - rows) - 4, ...options });
  const marks = drawn.toReversed().flatMap(
    ({ points, colour, spread, style }) =>
      [
        spread &&
          Plot.areaY(points, {
            x: "x",
            y1: (p) => p.y - p.spread,
            y2: (p) => p.y + p.spread,
            fill: colour,
            fillOpacity: 0.18,
          }),
        style === "scattered" && Plot.dot(points, { x: "x", y: "y", r: 0.9, fill: colour }),
        style !== "hollow" &&
          style !== "scattered" &&
          Plot.line(points, {
            x: "x",
            y: "y",
            stroke: colour,
            strokeWidth: 1.3,
            strokeDasharray: style === "guide" ? "5 4" : undefined,
          }),
        (style === "marked" || style === "hollow") &&
          Plot.dot(points, {
            x: "x",
            y: "y",
            stroke: colour,
            fill: style === "marked" ? colour : "white",
          }),
      ] as (Plot.Markish | false)[],
  );
  return Plot.plot({
    ...{ document, width: WIDTH, height: HEIGHT + LINE * rows, ariaLabel: title },
    ...{ marginLeft: MARGIN, marginRight: 18, marginTop: LINE * (rows + 1) + 12, marginBottom: 38 },
    style: { fontSize: "12px", color: "#222", background: "white" },
    x: {
      ...scaleOf(
        all.map((p) => p.x),
        logarithmic === "xy",
      ),
      label: x,
      labelAnchor: "center",
      labelArrow: "none",
    },
    y: {
      ...scaleOf(
        all.flatMap((p) => [p.y - p.spread, p.y + p.spread]),
        logarithmic !== undefined,
      ),
      label: y ?? null,
      labelAnchor: "center",
      labelArrow: "none",
    },
    marks: [
      ...marks.map((mark) => mark || null),
      above(title, -1, { fontWeight: "bold", fontSize: 13 }),
      ...named.map(({ label, colour, style }, k) =>
        above(
          `${style === "guide" ? "┄" : style === "hollow" ? "○" : "●"} ${label}`,
          places[k].row,
          { dx: places[k].dx, fill: colour },
        ),
      ),
    ],
  });
}

const plotsOf = (charts: readonly Chart[]) => {
  const { document } = parseHTML("<html></html>");
  return charts.flatMap((chart) => plotOf(chart, document) ?? []);
};

/** For a page. A chart with no point to show is left out. */
export const drawn = (charts: readonly Chart[]): string[] =>
  plotsOf(charts).map(({ outerHTML }) => outerHTML);

/** One picture, with up to three charts in a row. */
export function panelOf(charts: readonly Chart[]): string {
  const plots = plotsOf(charts);
  const height =
    Math.max(HEIGHT, ...plots.map((plot) => Number(plot.getAttribute("height")))) + LINE;
  const across = plots.length === 4 ? 2 : Math.min(3, plots.length);
  const parts = plots.map(
    (plot, k) =>
      `<g transform="translate(${(k % across) * WIDTH} ${Math.floor(k / across) * height})">${plot.outerHTML}</g>`,
  );
  const [wide, high] = [across * WIDTH, Math.ceil(plots.length / (across || 1)) * height];
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${wide}" height="${high}" viewBox="0 0 ${wide} ${high}"><rect width="100%" height="100%" fill="white"/>${parts.join("\n")}</svg>\n`;
}
