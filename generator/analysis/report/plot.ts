/** Plots as SVG, by Observable Plot. Text goes through a DOM, so a model's names stay text. */
import * as observable from "@observablehq/plot";
import { parseHTML } from "linkedom";
import { axisFor } from "./axes.js";

type Numbers = ArrayLike<number>;

/** One curve of a plot. */
export interface Series {
  /** With an empty label, the curve is not in the legend. */
  readonly label: string;
  readonly x: Numbers;
  readonly y: Numbers;
  /** Half the height of a band around the line. */
  readonly spread?: Numbers;
  /** Half the length of an error bar at each point. */
  readonly errors?: Numbers;
  /**
   * By default, a line. A `guide` is grey and dashed, and a `marked` line has a dot at each point.
   * `scattered` is small dots alone; `hollow` is rings alone, in the colour of the series before.
   * With `steps`, each value holds up to the next x, over a shaded area.
   */
  readonly style?: "guide" | "marked" | "hollow" | "scattered" | "steps";
}

export interface Plot {
  readonly title: string;
  /** The labels of the axes. */
  readonly x: string;
  readonly y?: string;
  readonly logarithmic?: "x" | "y" | "xy";
  readonly series: readonly Series[];
}

/** Okabe and Ito's colours, which the colour-blind can tell apart. */
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const GREY = "#777777";

// In pixels.
const WIDTH = 480;
const HEIGHT = 300;
const LINE_HEIGHT = 17;
const LETTER_WIDTH = 6.6;
const LEFT_MARGIN = 68;

interface Point {
  readonly x: number;
  readonly y: number;
  readonly spread: number;
}

/** A series, ready to be drawn. */
interface Curve extends Series {
  readonly points: readonly Point[];
  readonly colour: string;
}

/** The points that the axes can show. */
function pointsOf({ x, y, errors, spread = errors }: Series, logarithmic = ""): Point[] {
  const isShown = (value: number, axis: string) =>
    Math.abs(value) < 1e300 && (value > 1e-300 || !logarithmic.includes(axis));
  return Array.from(x, (_, k) => ({ x: x[k], y: y[k], spread: spread?.[k] || 0 })).filter(
    (point) => isShown(point.x, "x") && isShown(point.y, "y") && point.spread < 1e300,
  );
}

/** The series that have a point to show. */
function curvesOf({ series, logarithmic }: Plot): Curve[] {
  const curves: Curve[] = [];
  let lastColour = -1;
  for (const one of series) {
    if (one.style !== "guide" && one.style !== "hollow") lastColour++;
    const colour = one.style === "guide" ? GREY : COLOURS[lastColour % COLOURS.length];
    const points = pointsOf(one, logarithmic);
    if (points.length > 0) curves.push({ ...one, points, colour });
  }
  return curves;
}

function marksOf({ points, colour, spread, errors, style }: Curve): observable.Markish[] {
  const marks: observable.Markish[] = [];
  const at = { x: "x", y: "y" };
  const y1 = (point: Point) => point.y - point.spread;
  const y2 = (point: Point) => point.y + point.spread;
  if (errors) marks.push(observable.ruleX(points, { x: "x", y1, y2, stroke: colour }));
  if (spread) {
    marks.push(observable.areaY(points, { x: "x", y1, y2, fill: colour, fillOpacity: 0.18 }));
  }
  if (style === "scattered") {
    marks.push(observable.dot(points, { ...at, r: 0.9, fill: colour }));
  } else if (style === "steps") {
    const steps = { ...at, curve: "step-after" } as const;
    marks.push(observable.areaY(points, { ...steps, fill: colour, fillOpacity: 0.18 }));
    marks.push(observable.line(points, { ...steps, stroke: colour, strokeWidth: 1.3 }));
  } else if (style !== "hollow") {
    const strokeDasharray = style === "guide" ? "5 4" : undefined;
    marks.push(
      observable.line(points, { ...at, stroke: colour, strokeWidth: 1.3, strokeDasharray }),
    );
  }
  if (style === "marked" || style === "hollow") {
    const fill = style === "marked" ? colour : "white";
    marks.push(observable.dot(points, { ...at, stroke: colour, fill }));
  }
  return marks;
}

interface LegendEntry {
  readonly text: string;
  readonly colour: string;
  readonly row: number;
  /** From the left of the frame, in pixels. */
  readonly offset: number;
}

function symbolOf(style: Series["style"]): string {
  if (style === "guide") return "┄";
  return style === "hollow" ? "○" : "●";
}

/** The labels, in as many rows as they need. */
function legendOf(curves: readonly Curve[]): LegendEntry[] {
  const entries: LegendEntry[] = [];
  let row = 0;
  let offset = 0;
  for (const { label, colour, style } of curves) {
    if (label === "") continue;
    const width = LETTER_WIDTH * (label.length + 4);
    if (offset > 0 && offset + width > WIDTH - LEFT_MARGIN) {
      row++;
      offset = 0;
    }
    entries.push({ text: `${symbolOf(style)} ${label}`, colour, row, offset });
    offset += width;
  }
  return entries;
}

function svgOf(plot: Plot, document: Document): Element | undefined {
  const { title, logarithmic = "" } = plot;
  const curves = curvesOf(plot);
  if (curves.length === 0) return undefined;
  const points = curves.flatMap((curve) => curve.points);
  const abscissae = points.map(({ x }) => x);
  const ordinates = points.flatMap(({ y, spread }) => [y - spread, y + spread]);

  if (curves.some(({ style }) => style === "steps")) ordinates.push(0);

  const legend = legendOf(curves);
  const rows = (legend.at(-1)?.row ?? -1) + 1;
  // The legend's rows end just above the frame. The title is row −1.
  const heading = (text: string, row: number, options: observable.TextOptions) =>
    observable.text([text], {
      frameAnchor: "top-left",
      dy: LINE_HEIGHT * (row - rows) - 4,
      ...options,
    });
  return observable.plot({
    document,
    width: WIDTH,
    height: HEIGHT + LINE_HEIGHT * rows,
    ariaLabel: title,
    marginLeft: LEFT_MARGIN,
    marginRight: 18,
    marginTop: LINE_HEIGHT * (rows + 1) + 12,
    marginBottom: 38,
    style: { fontSize: "12px", color: "#222", background: "white" },
    x: axisFor(abscissae, logarithmic.includes("x"), plot.x),
    y: axisFor(ordinates, logarithmic.includes("y"), plot.y),
    marks: [
      // The first curve is drawn last, on top.
      ...curves.toReversed().flatMap(marksOf),
      heading(title, -1, { fontWeight: "bold", fontSize: 13 }),
      ...legend.map(({ text, colour, row, offset }) =>
        heading(text, row, { dx: offset, fill: colour }),
      ),
    ],
  });
}

/** A plot with no point to show is left out. */
function svgsOf(plots: readonly Plot[]): Element[] {
  const { document } = parseHTML("<html></html>");
  return plots.flatMap((plot) => svgOf(plot, document) ?? []);
}

/** The SVG of each plot, for a page. */
export const drawPlots = (plots: readonly Plot[]): string[] =>
  svgsOf(plots).map(({ outerHTML }) => outerHTML);

/** One SVG file, with up to three plots in a row. */
export function panelOf(plots: readonly Plot[]): string {
  const svgs = svgsOf(plots);
  const heights = svgs.map((svg) => Number(svg.getAttribute("height")));
  const rowHeight = Math.max(HEIGHT, ...heights) + LINE_HEIGHT;
  const columns = svgs.length === 4 ? 2 : Math.min(3, svgs.length);
  const groups = svgs.map((svg, k) => {
    const left = (k % columns) * WIDTH;
    const top = Math.floor(k / columns) * rowHeight;
    return `<g transform="translate(${left} ${top})">${svg.outerHTML}</g>`;
  });
  const width = columns * WIDTH;
  const height = Math.ceil(svgs.length / (columns || 1)) * rowHeight;
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"`;
  const background = '<rect width="100%" height="100%" fill="white"/>';
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size}>${background}${groups.join("\n")}</svg>\n`;
}
