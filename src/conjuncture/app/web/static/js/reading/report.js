// One vintage of one index, with all that the reading pages share.

import * as api from "../core/api.js";
import { isQuarter, long, position } from "../core/periods.js";
import { state } from "../core/link.js";
import { has, isMonthAhead, isOutlook, measures } from "./columns.js";
import { withEvents } from "./events.js";

export const SPANS = ["2", "5", "10", "20", "all"];

/** The years of history that the link asks for. */
export const span = () => (SPANS.includes(state().years) ? state().years : "10");

/** The rule for an index with no probability is crude, so its spells are not called recessions. */
const shadingNote = ({ rule }) =>
  rule === "growth"
    ? "Grey: the level fell, with growth below zero in six months of nine."
    : "Grey: recessions, as this index dates them.";

export class Report {
  static async load(index, number) {
    const get = (route, query) => api.get(api.indexPath(index.id, route), query);
    const dated = has(index, "recession_probability") || has(index, "growth");
    const frequency = has(index, "level") ? "monthly" : null;
    const [vintage, { observations }, chronology, { errata }] = await Promise.all([
      get(`vintages/${number}`),
      get("observations", { vintage: number, detail: true, frequency }),
      dated ? get("chronology", { vintage: number }) : null,
      get("errata", { vintage: number }),
    ]);
    return new Report(index, vintage, observations, chronology, errata);
  }

  constructor(index, vintage, rows, chronology, errata) {
    Object.assign(this, { index, vintage, errata, rows: withEvents(rows, vintage.events) });
    /** By month: what would have frozen had the inputs been right. */
    this.corrected = Object.assign({}, ...errata.map((erratum) => erratum.corrected));
    this.shading = chronology && { spells: chronology.recessions, note: shadingNote(chronology) };
    /** The recession that the index has called and not ended, if there is one. */
    this.recession = chronology?.rule !== "growth" && chronology?.recessions.find((one) => !one.trough);
    this.last = rows.at(-1);
    // The columns are those of today's definition, and an older vintage may lack some.
    const present = measures(index).filter((column) => column.name in this.last);
    this.measures = present.filter((column) => !isMonthAhead(column));
    this.monthsAhead = present.filter(isMonthAhead);
    /** What the model expects of each period to come. */
    this.ahead = vintage.details.outlook ?? vintage.details.forecasts ?? [];
    /** Whether it is a forecast of a quarterly series, and so has no monthly reading to show. */
    this.isQuarterly = this.ahead.some((row) => isQuarter(row.period));
  }

  /** A route of the index, for this vintage. */
  get(route, query) {
    return api.get(api.indexPath(this.index.id, route), { vintage: this.vintage.number, ...query });
  }

  measure(name) {
    return this.measures.find((column) => column.name === name);
  }

  /** Those of `rows` that fall within the years that the link asks for. */
  recent(rows = this.rows, years = span()) {
    const first = years === "all" ? 0 : position(this.last.period) - 12 * years;
    return rows.filter((row) => position(row.period) > first);
  }

  /** What a chart needs in order to say, once downloaded, where it came from. */
  get origin() {
    const { number, as_of, replayed } = this.vintage;
    const manner = replayed ? ", replayed later" : "";
    const { id, title, description } = this.index;
    if (this.isPreview)
      return { file: `${id}-preview`, credit: `${title}. A preview, not published.` };
    return {
      file: `${id}-vintage-${number}`,
      credit: `${title}. Vintage ${number}, as of ${long(as_of)}${manner}. ${description}`,
    };
  }

  /** A saved image leaves the page and the outlook's caution behind, so it carries its own. */
  get outlookOrigin() {
    const [origin, caution] = [this.origin, this.vintage.outlook_caution];
    return caution ? { ...origin, credit: `${caution} ${origin.credit}` } : origin;
  }

  originOf(column) {
    return isOutlook(column) ? this.outlookOrigin : this.origin;
  }
}
