// What each leading series does to the probability of recession within a year.

import { partsChart } from "../charts/parts.js";
import { BLUE, ORANGE } from "../charts/style.js";
import { points, signed } from "../core/format.js";
import { short } from "../core/periods.js";
import { columns, section, table } from "../core/widgets.js";
import { seriesTitle } from "../reading/columns.js";

const inPoints = (probability) => points(probability, "probability");

/** `all` are the `drivers` of the outlook's route. */
export function drivers(report, all) {
  const titled = all.map((one) => ({ ...one, title: seriesTitle(report.index, one.series) }));
  return section("What moves the outlook", columns(effects(report, titled), changes(titled)));
}

function effects(report, all) {
  const parts = d3
    .sort(all, (one) => -one.effect_12)
    .map(({ title, effect_12: effect }) => [title, inPoints(effect), effect > 0 ? ORANGE : BLUE]);
  return partsChart({
    name: "outlook-drivers",
    origin: report.outlookOrigin,
    title: "Effect on the probability of recession within 12 months",
    subtitle: "Percentage points, against each series in its usual state",
    parts: [...parts, ["All leading series", d3.sum(parts, ([, value]) => value)]],
  });
}

function changes(all) {
  const line = ({ title, through, change_12: change }) => [
    title,
    through ? short(through) : "Not used",
    signed(inPoints(change)),
  ];
  return table(
    "Change in each effect on the month before, in percentage points",
    ["Series", "Data through", "Change on the month"],
    d3.sort(all, (one) => -Math.abs(one.change_12)).map(line),
  );
}
