// A chart as a file: its values, or a picture that can stand alone on a slide.

import { FONT, INK, MUTED } from "./style.js";

const WIDTH = 760;
const HEIGHT = 300;
const MARGIN = 28;
const DENSITY = 2.5;
const FONT_FILE = new URL(
  "../../vendor/source-sans-3/source-sans-3-latin-wght-normal.woff2",
  import.meta.url,
);

// The rules of core/cells.py, so that `conjuncture read` takes the apostrophe off again.
const FORMULA = /^'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const SEPARATOR = /[",;\t\r\n]/;

export function csv(table) {
  return new Blob(
    table.map((cells) => `${cells.map(cell).join(",")}\n`),
    { type: "text/csv" },
  );
}

function cell(value) {
  if (typeof value !== "string") return value ?? "";
  const text = FORMULA.test(value) ? `'${value}` : value;
  return SEPARATOR.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The same picture from any screen, with the title above it and the notes and source below. */
export async function png({ title, subtitle, origin, draw }, notes) {
  const plot = await picture(draw(WIDTH, HEIGHT).querySelector("svg"));
  const canvas = document.createElement("canvas");
  const pen = canvas.getContext("2d");
  const above = [...lines(pen, title, 20, INK, 600), ...lines(pen, subtitle, 14, MUTED)];
  const below = [...lines(pen, notes, 12, MUTED), ...lines(pen, origin.credit, 12, MUTED)];
  const plotHeight = plot.height / DENSITY;
  canvas.width = DENSITY * (WIDTH + 2 * MARGIN);
  canvas.height =
    DENSITY * (d3.sum([...above, ...below], (line) => line.height) + plotHeight + 2 * MARGIN);
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(DENSITY, DENSITY);
  pen.translate(MARGIN, MARGIN - 6);
  writeLines(pen, above);
  pen.drawImage(plot, 0, 12, WIDTH, plotHeight);
  pen.translate(0, plotHeight + 12);
  writeLines(pen, below);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/** An image loads nothing from outside itself, so the font goes into it. */
async function picture(svg) {
  const { width, height } = svg.viewBox.baseVal;
  d3.select(svg)
    .attr("width", DENSITY * width)
    .attr("height", DENSITY * height);
  const bytes = new Uint8Array(await (await fetch(FONT_FILE)).arrayBuffer());
  const font = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  const face =
    `@font-face{font-family:"Source Sans 3";font-weight:200 900;` +
    `src:url(data:font/woff2;base64,${font})}`;
  const markup = new XMLSerializer()
    .serializeToString(svg)
    .replace(/<\/svg>$/, `<style>${face}</style></svg>`);
  const image = new Image();
  image.src = URL.createObjectURL(new Blob([markup], { type: "image/svg+xml" }));
  await image.decode();
  URL.revokeObjectURL(image.src);
  return image;
}

function lines(pen, text, size, colour, weight = 400) {
  const font = `${weight} ${size}px ${FONT}`;
  pen.font = font;
  const wrapped = [];
  for (const word of text.split(" ").filter(Boolean)) {
    const longer = `${wrapped.at(-1)} ${word}`;
    if (wrapped.length && pen.measureText(longer).width <= WIDTH) wrapped.splice(-1, 1, longer);
    else wrapped.push(word);
  }
  return wrapped.map((words) => ({ words, font, colour, height: 1.35 * size }));
}

function writeLines(pen, wrapped) {
  for (const { words, font, colour, height } of wrapped) {
    pen.translate(0, height);
    Object.assign(pen, { font, fillStyle: colour }).fillText(words, 0, 0);
  }
}
