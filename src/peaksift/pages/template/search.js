// Finding features by what a reader types, in the report and on the review page.

const SEARCH_PPM = 10;
const SEARCH_SECONDS = 5;
const NUMBER = String.raw`-?\d*\.?\d+(?:e-?\d+)?`;
const SPAN = String.raw`(${NUMBER})\.?(?:\s*(?:-|–|\.\.|to)\s*(${NUMBER}))?`;
const UNIT = String.raw`\s*(s|sec|min|%)?(?=\s|$)`;
const KEYS = {
  mz: "mz", "m/z": "mz", rt: "rt", time: "rt", probability: "probability", rsd: "rsd", fold: "fold",
  q: "q", model: "q_model", area: "area", level: "annotation_level",
};
const NAMED = new RegExp(String.raw`(?:^|\s)(${Object.keys(KEYS).join("|")})\s*(<=?|>=?|[:=\s])\s*${SPAN}${UNIT}`, "g");
const BARE = new RegExp(String.raw`^${SPAN}(?:\s*[@/;\s]\s*${SPAN}${UNIT})?(?=\s|$)`);

// The digits may be rounded or cut short, and an m/z may be a theoretical one.
function around(key, digits, scale) {
  const [value, step] = [digits * scale, scale * 10 ** -(digits.split(".")[1]?.length ?? 0)];
  const slack = { mz: value * SEARCH_PPM * 1e-6, rt: SEARCH_SECONDS }[key] ?? 0;
  return [value - Math.max(step / 2, slack), value + Math.max(key === "mz" ? step : step / 2, slack)];
}

function limit(key, sign, from, to, unit, secondsInUnit) {
  const scale = key !== "rt" ? 1 : unit === "min" ? 60 : unit ? 1 : secondsInUnit;
  const value = from * scale;
  const margin = sign.endsWith("=") ? 0 : 1e-12 * Math.abs(value);
  if (sign[0] === "<") return { key, low: -Infinity, high: value - margin };
  if (sign[0] === ">") return { key, low: value + margin, high: Infinity };
  const [low, high] = to ? [value, to * scale].sort((a, b) => a - b) : around(key, from, scale);
  return { key, low, high, centre: to ? undefined : value };
}

// `value(key, row)` gives a number or null, and `text(row)` all of a row's words in lower case.
// Of the rows that `match`, the one that was meant has the least `distance`.
export function search(typed, value, text, secondsInUnit) {
  const query = typed.trim().toLowerCase();
  const limits = [];
  const words = query
    .replace(/(\d),(?=\d+(?![\d-]*[-a-z]{4}))/g, "$1.")
    .replace(/(\d),\s/g, "$1 ")
    .replace(NAMED, (_, name, sign, from, to, unit) => {
      limits.push(limit(KEYS[name], sign, from, to, unit, secondsInUnit));
      return " ";
    })
    .trim()
    .replace(BARE, (_, mz, mzTo, time, timeTo, unit) => {
      limits.push(limit("mz", "=", mz, mzTo));
      if (time) limits.push(limit("rt", "=", time, timeTo, unit, secondsInUnit));
      return "";
    })
    .split(/\s+/)
    .filter(Boolean);
  const between = (cell, low, high) => cell !== null && low !== null && cell >= low && cell <= high;
  const meets = (row) => ({ key, low, high, centre }) =>
    between(value(key, row), low, high) ||
    (key === "rt" && between(centre, value("rt_min", row), value("rt_max", row)));
  const isNamed = (row) => value("feature", row).toLowerCase() === query;
  const isWords = /[a-z]/.test(query);
  const time = limits.find(({ key }) => key === "rt")?.centre;
  const isOneMass = limits.some(({ key, centre }) => key === "mz" && centre);
  return {
    match: (row) =>
      isNamed(row) ||
      (limits.every(meets(row)) && words.every((word) => text(row).includes(word))) ||
      (isWords && text(row).includes(query)),
    distance: (row) => {
      if (isNamed(row)) return -Infinity;
      if (time !== undefined) return Math.abs(value("rt", row) - time);
      return isOneMass ? -value("probability", row) : 0;
    },
  };
}

export function nearest(rows, distance) {
  return rows.reduce((best, row) => (distance(row) < distance(best) ? row : best), rows[0]);
}
