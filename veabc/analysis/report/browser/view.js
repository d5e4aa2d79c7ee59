// A *view* is all that the reader has chosen in the explorer. The page's address holds it, and the page is drawn from
// the address alone, so that Back, Forward, a reload and a colleague's browser all show the same.
//
//   instance   the instance, as `loadInstance` returns it
//   x, y       the axes, as indices into its objectives
//   settings   the settings to show, as indices into `data.settings`, or null for all
//   seeds      the seeds to show, as a text such as "1-5, 8", or "" for all
//   only       "best", "median" or "worst" to show just that run of each setting, or "" for all
//   zoom, map  the part of the chart and of the map to show, as [left, right, bottom, top], or null for the whole
//   choice     the point that the reader chose, or null
//   stop       the customer that the reader chose in that point's routes, or null
//
// From these follow `runs`, which pass the filters, their `points`, and `point`, whose routes are on show.

// Each of these gives a place among so many runs that are sorted from the best to the worst.
const PLACE_OF_RUN = new Map([
  ["best", () => 0],
  ["median", (count) => Math.floor((count - 1) / 2)],
  ["worst", (count) => count - 1],
]);

// Return the address of a view. It names things and does not count them, so that it outlives a new report.
function addressOf({ instance, x, y, settings, seeds, only, zoom, map, choice, stop }) {
  const address = new URLSearchParams({ instance: instance.name });
  if (instance.objectives.length > 2) {
    address.set("x", instance.objectives[x].name);
    address.set("y", instance.objectives[y].name);
  }
  for (const setting of settings ?? []) address.append("setting", data.settings[setting]);
  if (settings?.length === 0) address.set("setting", "");
  const point = choice && { of: data.settings[choice.run.setting], seed: choice.run.seed, point: choice.number };
  for (const [key, value] of Object.entries({ seeds, only, zoom, ...point, stop, map })) {
    if (value) address.set(key, Array.isArray(value) ? value.join("_") : value);
  }
  return `#${address}`;
}

// Return the view that the address asks for. Its `ignored` names each part of the address that does not apply.
function viewAt(address, instance) {
  const ignored = [];
  // `parse` returns undefined for a text that means nothing here.
  const read = (key, noun, fallback, parse) => {
    if (!address.has(key)) return fallback;
    const value = parse(address.get(key));
    if (value === undefined) ignored.push(`the ${noun} “${address.get(key)}”`);
    return value ?? fallback;
  };
  const objectiveNamed = (text) => [...instance.objectives.keys()].find((at) => instance.objectives[at].name === text);
  const hasChoiceOfAxes = instance.objectives.length > 2;

  const isOtherInstance = address.has("instance") && address.get("instance") !== instance.name;
  if (isOtherInstance) {
    ignored.push(`the instance “${address.get("instance")}”`);
    // On another instance, these would pick out something that the sender never saw.
    for (const key of ["zoom", "point", "stop", "map"]) address.delete(key);
  }
  const view = {
    instance,
    x: hasChoiceOfAxes ? read("x", "axis", 0, objectiveNamed) : 0,
    y: hasChoiceOfAxes ? read("y", "axis", 1, objectiveNamed) : 1,
    settings: settingsNamed(address.getAll("setting"), ignored),
    seeds: read("seeds", "seeds", "", (text) => (seedRanges(text) ? text : undefined)),
    only: read("only", "choice of runs", "", (text) => (PLACE_OF_RUN.has(text) ? text : undefined)),
    zoom: read("zoom", "zoom", null, parseZoom),
    map: read("map", "zoom of the map", null, parseZoom),
  };
  view.runs = shownRuns(view);
  view.points = view.runs.flatMap((run) => run.points);

  const isNamed = (run) => data.settings[run.setting] === address.get("of") && run.seed === address.get("seed");
  const namedRun = view.runs.find(isNamed);
  view.choice = read("point", "point", null, (text) => namedRun?.points.find(({ number }) => String(number) === text));
  // Until the reader chooses, the point on show has the least distance, or else the least of the first objective.
  const objective = objectiveNamed("distance") ?? 0;
  view.point = view.choice ?? leastBy(view.points, (point) => point.values[objective]);
  view.stop = read("stop", "stop", null, (text) => view.point?.stops.find((stop) => stop && String(stop) === text));
  return { ...view, ignored };
}

function settingsNamed(names, ignored) {
  const unknown = names.filter((name) => name && !data.settings.includes(name));
  ignored.push(...unknown.map((name) => `the setting “${name}”`));
  if (unknown.length === names.length) return null;
  return [...data.settings.keys()].filter((setting) => names.includes(data.settings[setting]));
}

function parseZoom(text) {
  const ends = text.split("_").map(Number);
  // The comparisons are false for NaN, and the limit keeps out ranges that are too wide to compute with.
  const areNumbers = ends.length === 4 && ends.every((end) => Math.abs(end) < 1e100);
  return areNumbers && ends[0] < ends[1] && ends[2] < ends[3] ? ends : undefined;
}

// Return [first, last] for each part of a text such as "1-5, 8", or null if the text is not of that form.
function seedRanges(text) {
  const parts = text.replace(/\s*[-–]\s*/g, "-").split(/[\s,]+/).filter(Boolean);
  const matches = parts.map((part) => part.match(/^(\d+)(?:-(\d+))?$/));
  return matches.includes(null) ? null : matches.map(([, first, last]) => [BigInt(first), BigInt(last ?? first)]);
}

function shownRuns({ instance, settings, seeds, only }) {
  const ranges = seedRanges(seeds);
  // An import without a seed stays, so that any seed can be compared with it.
  const hasWantedSeed = ({ seed }) =>
    !ranges.length || seed === null || ranges.some(([first, last]) => first <= BigInt(seed) && BigInt(seed) <= last);
  return (settings ?? instance.settings).flatMap((setting) => {
    const runs = instance.runs.filter((run) => run.setting === setting && hasWantedSeed(run));
    return only && runs.length ? [runs.sort(betterRunFirst)[PLACE_OF_RUN.get(only)(runs.length)]] : runs;
  });
}

function betterRunFirst(one, other) {
  const cost = ({ score }) => (score === null ? Infinity : data.higherIsBetter ? -score : score);
  return cost(one) - cost(other) || one.igdPlus - other.igdPlus;
}

// Return a zoom that is `factor` times as wide and as high as the given one, and has its centre at a position.
function zoomAround([left, right, bottom, top], [x, y], factor) {
  const halfWidth = (factor * (right - left)) / 2;
  const halfHeight = (factor * (top - bottom)) / 2;
  return shortened([x - halfWidth, x + halfWidth, y - halfHeight, y + halfHeight]);
}

function isInside([left, right, bottom, top], [x, y]) {
  return left <= x && x <= right && bottom <= y && y <= top;
}

// Return the zoom, moved if need be so that the position can be seen.
function zoomShowing(zoom, position) {
  return zoom && !isInside(zoom, position) ? zoomAround(zoom, position, 1) : zoom;
}

// Round a zoom to a ten-thousandth of its size, which keeps the address short.
function shortened([left, right, bottom, top]) {
  const rounded = (low, high) => {
    const decimals = Math.min(Math.max(Math.ceil(4 - Math.log10(high - low)), 0), 100);
    return [low, high].map((end) => Number(end.toFixed(decimals)));
  };
  return [...rounded(left, right), ...rounded(bottom, top)];
}
