// Months ("2020-04"), quarters ("2020-Q2") and times, in words and as places on an axis.

const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );
const ORDINALS = ["first", "second", "third", "fourth"];

export const isQuarter = (period) => period.includes("Q");

const isTime = (period) => period.includes("T");

/** Months since the year 0. A quarter stands at its middle month, and a time within its month. */
export function position(period) {
  const year = Number(period.slice(0, 4));
  if (isQuarter(period)) return 12 * year + 3 * Number(period.at(-1)) - 2;
  const month = 12 * year + Number(period.slice(5, 7)) - 1;
  if (!isTime(period)) return month;
  const [start, end] = [month, month + 1].map((m) => Date.UTC(0, m - 12 * 1900));
  return month - 0.5 + (Date.parse(period) - start) / (end - start);
}

export const monthName = (place) => MONTHS[Math.round(place) % 12];

/** "Apr 2020", "2020 Q2", "2020" or "30 Apr 2020". */
export function short(period) {
  if (isQuarter(period) || period.length === 4) return period.replace("-", " ");
  return long(period).replace(/[A-Z][a-z]+/, (name) => name.slice(0, 3));
}

/** "April 2020", "the second quarter of 2020" or "30 April 2020". Days are those of UTC. */
export function long(period) {
  const year = period.slice(0, 4);
  if (isQuarter(period)) return `the ${ORDINALS[period.at(-1) - 1]} quarter of ${year}`;
  if (!isTime(period)) return `${monthName(position(period))} ${year}`;
  const time = new Date(period);
  return `${time.getUTCDate()} ${MONTHS[time.getUTCMonth()]} ${time.getUTCFullYear()}`;
}

export const moment = (time) => `${short(time)}, ${new Date(time).toISOString().slice(11, 16)} UTC`;

/** A message of the service, with its times written as the pages write them. */
export const withTimes = (text) => text.replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, moment);
