// The vertical scale. One month like April 2020 must not flatten all the others.

const FENCE_IN_QUARTILE_RANGES = 5;
const FEWEST_VALUES = 12;
/** Of the range, kept clear at a cut end for the label of what lies beyond. */
const LABEL_SHARE = 0.15;

/** The lowest and the highest point of a row: of its stacked bars, or of any other series. */
function reach(row, series) {
  const values = (stacked) =>
    series.filter((one) => (one.mark === "bar") === stacked).map((one) => row[one.key]);
  const bars = values(true).filter((value) => value != null);
  const ends = bars.length
    ? [Math.min, Math.max].map((side) => d3.sum(bars, (v) => side(v, 0)))
    : [];
  return d3.extent([...values(false), ...ends]);
}

/** The range to draw, and whether it leaves values out. `whole` asks that it should not. */
export function domain({ rows, series, band, unit }, whole) {
  if (unit === "probability") return { range: [0, 1], cut: false };
  const values = rows.flatMap((row) => reach(row, series)).filter((value) => value != null);
  const ends = band ? rows.flatMap((row) => [row[band.lower], row[band.upper]]) : [];
  const anchor = unit?.startsWith("percent") ? [0] : [];
  const full = d3.extent([...values, ...ends, ...anchor]);
  if (whole || !anchor.length || rows.length < FEWEST_VALUES)
    return { range: padded(full), cut: false };

  // Bars start from zero, and those ends say nothing of how the values spread.
  const spread = values.filter((value) => value !== 0);
  const [lower, upper] = [0.25, 0.75].map((share) => d3.quantile(spread, share));
  const fence = FENCE_IN_QUARTILE_RANGES * (upper - lower);
  const isUsual = (value) => value != null && value >= lower - fence && value <= upper + fence;
  // The newest value is the news, so it is always drawn to scale.
  const newest = reach(rows.at(-1), series);
  const usual = d3.extent([...[...values, ...ends].filter(isUsual), ...newest, ...anchor]);
  // Hiding values is worth it only if the rest become at least twice as tall.
  const cut = fence > 0 && 2 * (usual[1] - usual[0]) < full[1] - full[0];
  if (!cut) return { range: padded(full), cut };
  const room = LABEL_SHARE * (usual[1] - usual[0]);
  const range = [
    usual[0] - (full[0] < usual[0] ? room : 0),
    usual[1] + (full[1] > usual[1] ? room : 0),
  ];
  return { range: padded(range), cut };
}

/** Each row that leaves the range, with its value and its side: 0 below, 1 above. */
export function offScale({ rows, series }, [low, high]) {
  const lines = series.filter((one) => one.mark !== "bar");
  const named = (row, side) => reach(row, lines)[side] ?? d3.sum(series, (one) => row[one.key]);
  return rows.flatMap((row) => {
    const [bottom, top] = reach(row, series);
    const sides = [bottom < low && 0, top > high && 1].filter((side) => side !== false);
    return sides.map((side) => ({ period: row.period, side, value: named(row, side) }));
  });
}

/** The lowest and the highest end of a band that leaves the range, or null if it stays within. */
export function bandOffScale({ rows, band }, [low, high]) {
  const pairs = band ? rows.map((row) => [row[band.lower], row[band.upper]]) : [];
  const ends = d3.extent(pairs.filter(([lower, upper]) => lower !== upper).flat());
  return ends[0] < low || ends[1] > high ? ends : null;
}

function padded([low, high]) {
  const room = low === high ? Math.abs(low) / 10 || 1 : 0;
  return d3
    .scaleLinear([low - room, high + room], [0, 1])
    .nice(5)
    .domain();
}
