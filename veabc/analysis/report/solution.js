// Draws one solution as a map, a timeline and a list of routes, from the data that instance_data.py makes.
// A `solution` is an index into the instance's `solutions`. Times count from the depot's opening.
const routeMap = explorerElement("map");
const schedulePanel = explorerElement("schedule");
const timeAxis = explorerElement("time-axis");
const timeline = explorerElement("timeline");
const routeList = explorerElement("routes");
// A point has this in place of a solution if its routes are not in the page.
const NO_ROUTES = -1;
const MOST_CUSTOMERS_WITH_ALL_ARROWS = 300;
const MOST_CUSTOMERS_WITH_LARGE_DOTS = 300;
const LETTER_WIDTH = 6.6;
const MINUTES_PER_DAY = 1440;
// These are the numbers of minutes that may lie between two ticks on an axis of clock times.
const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360, 720, MINUTES_PER_DAY];
const MOST_CLOCK_TICKS = 5;

function decodeBase64(text) {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

// Return the customers of a solution, route after route, with a 0 after each route.
function stopsOf(instance, solution) {
  const bytes = decodeBase64(instance.solutions[solution]);
  return instance.stopBytes === 1 ? bytes : new Uint16Array(bytes.buffer);
}

function routesOf(instance, solution) {
  const routes = [[]];
  for (const stop of stopsOf(instance, solution)) {
    if (stop === 0) routes.push([]);
    else routes.at(-1).push(stop);
  }
  return routes.slice(0, -1);
}

function routeColour(index) {
  return colours.routes[index % colours.routes.length];
}

// Return a function that gives the travel time of an arc. The page holds only the times of the arcs that its solutions
// use, sorted by origin and then by destination, so those arcs are listed here in the same order.
function travelTimeLookup(instance) {
  const nodeCount = instance.times.ready.length;
  const arcNumber = (from, to) => from * nodeCount + to;
  const usedArcs = new Set();
  for (const solution of instance.solutions.keys()) {
    let previous = 0;
    for (const stop of stopsOf(instance, solution)) {
      usedArcs.add(arcNumber(previous, stop));
      previous = stop;
    }
  }
  const sortedArcs = [...Float64Array.from(usedArcs).sort()];
  const times = new Float32Array(decodeBase64(instance.times.travel).buffer);
  const timeOfArc = new Map(sortedArcs.map((arc, index) => [arc, times[index]]));
  return (from, to) => timeOfArc.get(arcNumber(from, to));
}

// Return the visits of a route from depot to depot. This repeats `schedule` in problem/checker.py.
function scheduleOf(instance, route) {
  const { ready, due, service, delaysDeparture } = instance.times;
  instance.travelTime ??= travelTimeLookup(instance);
  const visitsAfter = (departure) => {
    const visits = [{ node: 0, arrival: departure, start: departure, leaves: departure }];
    for (const node of [...route, 0]) {
      const previous = visits.at(-1);
      const arrival = previous.leaves + instance.travelTime(previous.node, node);
      const start = Math.max(arrival, ready[node]);
      visits.push({ node, arrival, start, leaves: start + service[node] });
    }
    return visits;
  };
  const earliest = visitsAfter(0);
  if (!delaysDeparture) return earliest;
  // The vehicle leaves later for as long as that saves waiting and makes no stop late, or later than it is already.
  let waiting = 0;
  let slack = Infinity;
  for (const { node, arrival, start } of earliest) {
    waiting += start - arrival;
    slack = Math.min(slack, waiting + Math.max((due[node] ?? Infinity) - start, 0));
  }
  return visitsAfter(Math.min(slack, waiting));
}

// Write a time as the instance's file does: as a number, or as a clock time such as "08:30" or "02:15 +1d".
function writtenTime({ opening, tick, isClock }, time) {
  if (!isClock) return String(Number(((opening + time) * tick).toFixed(2)));
  const minutes = Math.round(opening + time);
  const days = Math.floor(minutes / MINUTES_PER_DAY);
  const twoDigits = (number) => String(number).padStart(2, "0");
  const clockTime = `${twoDigits(Math.floor(minutes / 60) % 24)}:${twoDigits(minutes % 60)}`;
  return days ? `${clockTime} +${days}d` : clockTime;
}

// Return the times from low to high that get a tick. They are round numbers when written as in the instance's file.
function timeTicks({ opening, tick, isClock }, { low, high }) {
  if (!isClock) {
    const asInFile = ticks({ low: (opening + low) * tick, high: (opening + high) * tick }, 0);
    return asInFile.filter((_, index) => index % 2 === 0).map((time) => time / tick - opening);
  }
  const wholeDays = MINUTES_PER_DAY * Math.ceil((high - low) / (MOST_CLOCK_TICKS * MINUTES_PER_DAY));
  const step = CLOCK_STEPS.find((candidate) => (high - low) / candidate <= MOST_CLOCK_TICKS) ?? wholeDays;
  const times = [];
  for (let time = Math.ceil((opening + low) / step) * step; time <= opening + high; time += step) {
    times.push(time - opening);
  }
  return times;
}

function addRowLabel(row, { left, y }, text, attributes = {}) {
  add(row, "text", { x: left - 6, y: y + 4, "text-anchor": "end", "font-size": 11, ...attributes }, text);
}

// Draw a customer's name, time window, waiting and service in its row of the timeline, with its times as a tooltip.
function drawCustomerRow(row, layout, instance, { node, arrival, start, leaves }, colour) {
  const { x, y, left, rowHeight } = layout;
  const { times } = instance;
  const ready = times.ready[node];
  const due = times.due[node] ?? Infinity;
  const clippedX = (time) => x(Math.min(Math.max(time, x.low), x.high));
  const addBar = (from, to, attributes) => {
    const horizontal = { x: clippedX(from), width: clippedX(to) - clippedX(from) || 1 };
    return add(row, "rect", { ...horizontal, y: y - 0.36 * rowHeight, height: 0.72 * rowHeight, ...attributes });
  };

  const name = instance.names[node] ?? instance.ids?.[node] ?? String(node);
  if (instance.names.length) {
    const mostLetters = Math.floor((left - 8) / LETTER_WIDTH + 0.01);
    addRowLabel(row, layout, name.length > mostLetters ? `${name.slice(0, mostLetters - 1)}…` : name);
  }
  // The window comes first in the row, so that everything else is drawn over it.
  row.prepend(addBar(ready, due, { class: "window" }));
  if (start > arrival) {
    add(row, "line", { x1: x(arrival), x2: x(start), y1: y, y2: y, stroke: colour, class: "waiting" });
  }
  // The tolerance allows for the travel times, which the page holds in single precision.
  const isLate = start > due + 1e-5 * (x.high - x.low);
  addBar(start, leaves, { fill: colour, stroke: colour, class: isLate ? "service late" : "service" });

  const written = (time) => writtenTime(times, time);
  const timeWindow = due < Infinity ? `from ${written(ready)} to ${written(due)}` : `from ${written(ready)}`;
  add(row, "title", {}, `${name}: arrives ${written(arrival)}, starts ${written(start)}; window ${timeWindow}`);
}

// Draw a row for each visit. Time runs to the right, and the stops' names stand to the left of the position `left`.
function drawTimeline(instance, routes) {
  const { times } = instance;
  const schedules = routes.map((route) => scheduleOf(instance, route));
  const rowCount = schedules.reduce((sum, visits) => sum + visits.length, 0);
  const rowHeight = instance.names.length ? 14 : 4;
  const height = rowCount * rowHeight + 8;
  const width = Math.max(300, timeline.clientWidth);
  const longestName = Math.max(9, ...instance.names.map((name) => name.length));
  const left = Math.min(LETTER_WIDTH * longestName + 8, 0.45 * width);
  const span = extent(schedules.flatMap((visits) => [visits[0].start, visits.at(-1).arrival]));
  const x = linearScale(span, 0.03 * (span.high - span.low) || 1, left, width - 12);

  timeline.setAttribute("viewBox", `0 0 ${width} ${height}`);
  timeAxis.setAttribute("viewBox", `0 0 ${timeAxis.clientWidth || width} 18`);
  for (const time of timeTicks(times, x)) {
    add(timeAxis, "text", { x: x(time), y: 13, "text-anchor": "middle", "font-size": 11 }, writtenTime(times, time));
    add(timeline, "line", { x1: x(time), x2: x(time), y2: height, stroke: "#eee" });
  }

  let y = 8;
  schedules.forEach((visits, index) => {
    const colour = routeColour(index);
    visits.forEach((visit, position) => {
      // A test reads `data-start` to compare this schedule with the checker's.
      const row = add(timeline, "g", { "data-start": (times.opening + visit.start) * times.tick });
      const layout = { x, y, left, rowHeight };
      if (position === 0) {
        addRowLabel(row, layout, `Route ${index + 1}`, { "font-weight": "bold" });
      } else {
        const drive = { x1: x(visits[position - 1].leaves), y1: y - rowHeight, x2: x(visit.arrival), y2: y };
        add(row, "line", { ...drive, stroke: colour, class: "driving" });
      }
      if (visit.node !== 0) drawCustomerRow(row, layout, instance, visit, colour);
      y += rowHeight;
    });
  });
}

// Draw an arrowhead on an arc that is long enough for one. It sits a little past the middle, so that the two
// directions of one road can be told apart.
function drawArrowhead([fromX, fromY], [toX, toY], colour) {
  const dx = toX - fromX;
  const dy = toY - fromY;
  if (Math.hypot(dx, dy) <= 50) return;
  const degrees = (Math.atan2(dy, dx) * 180) / Math.PI;
  const transform = `translate(${fromX + 0.58 * dx} ${fromY + 0.58 * dy}) rotate(${degrees})`;
  add(routeMap, "path", { d: "M-11,-10L13,0L-11,10Z", fill: colour, transform });
}

function drawStopLabels(instance) {
  for (const [stop, x, y, width, ...leaderEnd] of instance.labels) {
    if (leaderEnd.length) {
      const [x1, y1] = instance.coordinates[stop];
      const [x2, y2] = leaderEnd;
      add(routeMap, "line", { x1, y1, x2, y2, stroke: "#777", "stroke-width": 1.5, "stroke-dasharray": "3 3" });
    }
    // The name is fitted to the width that was kept free for it, whatever font the reader's browser uses.
    const fitted = { textLength: width, lengthAdjust: "spacingAndGlyphs", "font-size": 21 };
    add(routeMap, "text", { x, y: y + 7, "text-anchor": "middle", ...fitted }, instance.names[stop]);
  }
}

// Draw the routes, each with its text as a tooltip. On a large instance, only a route's first arc may get an arrow.
function drawMap(instance, routes, routeTexts) {
  const [depot, ...customers] = instance.coordinates;
  routes.forEach((route, index) => {
    const corners = [0, ...route].map((stop) => instance.coordinates[stop]);
    const colour = routeColour(index);
    const outline = add(routeMap, "polygon", { points: corners.join(" "), stroke: colour });
    add(outline, "title", {}, routeTexts[index]);
    const arcsWithArrows = customers.length <= MOST_CUSTOMERS_WITH_ALL_ARROWS ? corners.length : 1;
    for (let arc = 0; arc < arcsWithArrows; arc++) {
      drawArrowhead(corners[arc], corners[(arc + 1) % corners.length], colour);
    }
  });
  const r = customers.length > MOST_CUSTOMERS_WITH_LARGE_DOTS ? 3 : 6;
  for (const [cx, cy] of customers) add(routeMap, "circle", { cx, cy, r });
  add(routeMap, "rect", { x: depot[0] - 12, y: depot[1] - 12, width: 24, height: 24 });
  drawStopLabels(instance);
}

// Replace the solution on show by this one, or by nothing if it is NO_ROUTES.
function drawSolution(instance, solution) {
  for (const element of [routeMap, timeAxis, timeline, routeList]) element.replaceChildren();
  const hasRoutes = solution !== NO_ROUTES;
  routeMap.style.display = hasRoutes && instance.coordinates ? "" : "none";
  schedulePanel.hidden = !hasRoutes || !instance.times;
  if (!hasRoutes) return;
  const routes = routesOf(instance, solution);
  const idOf = (stop) => instance.ids?.[stop] ?? stop;
  const routeTexts = routes.map((route, index) => `Route #${index + 1}: ${route.map(idOf).join(" ")}`);
  routeList.textContent = routeTexts.join("\n");
  if (instance.coordinates) drawMap(instance, routes, routeTexts);
  if (instance.times) drawTimeline(instance, routes);
}
