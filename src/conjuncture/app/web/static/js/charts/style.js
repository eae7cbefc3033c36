// Charts carry their look as attributes, not in a style sheet, so that a saved image keeps it.

export const FONT = '"Source Sans 3", system-ui, sans-serif';
const FONT_SIZE = 13;
const MOST_LINES = 3;

export const INK = "#1b2430";
export const MUTED = "#5a6470";
export const GRID = "#e3e5e8";
export const SHADE = "#1b243018";
export const BLUE = "#16436a";
export const RED = "#9e2f2a";
export const ORANGE = "#d9902f";

/** For several series. Neighbours differ in lightness as well as in hue. */
export const PALETTE = [BLUE, ORANGE, "#3c8d86", RED, "#7fa9d1", "#6b5b95", "#a3b35c", "#8a6a4f"];
export const GREYS = ["#8d96a0", "#c9ced4", "#4f5863"];

const ruler = document.createElement("canvas").getContext("2d");

export function textWidth(text) {
  ruler.font = `600 ${FONT_SIZE}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** `text`, cut to fit. */
export function fitted(text, width) {
  if (textWidth(text) <= width) return text;
  let kept = [...text].slice(0, 120);
  while (kept.length > 1 && textWidth(`${kept.join("")}…`) > width) kept = kept.slice(0, -1);
  return `${kept.join("")}…`;
}

/** `text` in lines that fit. Only a word that is too long, or a fourth line, is cut. */
export function wrapped(text, width) {
  const lines = [];
  for (const word of text.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length === MOST_LINES || (lines.length && textWidth(longer) <= width))
      lines.splice(-1, 1, longer);
    else lines.push(word);
  }
  return lines.map((line) => fitted(line, width));
}

export function canvas(width, height, description) {
  return add(d3.create("svg"), null, {
    viewBox: `0 0 ${width} ${height}`,
    role: "img",
    "aria-label": description,
    "font-family": FONT,
    "font-size": FONT_SIZE,
  });
}

/** Append an element with attributes; with no `name`, set them on `parent` itself. */
export function add(parent, name, attributes = {}) {
  const element = name ? parent.append(name) : parent;
  for (const [attribute, value] of Object.entries(attributes)) element.attr(attribute, value);
  return element;
}

/** Text centred on the height `y`. */
export const write = (parent, text, x, y, attributes = {}) =>
  add(parent, "text", { x, y, dy: "0.33em", fill: MUTED, ...attributes }).text(text);
