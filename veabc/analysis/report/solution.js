// Draws one solution as a map and a timeline, from the data that solutions.py makes.
const [map, schedule, hours, timeline, routeList] = "map schedule hours timeline routes"
  .split(" ")
  .map((id) => document.getElementById(`explorer-${id}`));
const MOST_ARROWS = 300;
const LETTER_WIDTH = 6.6;
const CLOCK_STEPS = [1, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440];

function bytesOf(text) {
  return Uint8Array.from(atob(text), (sign) => sign.charCodeAt(0));
}

function stopsOf(instance, tour) {
  const bytes = bytesOf(instance.tours[tour]);
  return instance.stopBytes === 1 ? bytes : new Uint16Array(bytes.buffer);
}

function routesOf(instance, tour) {
  const routes = [[]];
  for (const stop of stopsOf(instance, tour)) {
    if (stop) routes.at(-1).push(stop);
    else routes.push([]);
  }
  return routes.slice(0, -1);
}

// The page holds a time for each arc that some tour takes, in the order of the arcs' two ends.
function travelTimes(instance) {
  const nodes = instance.times.ready.length;
  const arcs = new Set();
  instance.tours.forEach((_, tour) => stopsOf(instance, tour).reduce((from, to) => (arcs.add(from * nodes + to), to), 0));
  const times = new Float32Array(bytesOf(instance.times.travel).buffer);
  const byArc = new Map([...Float64Array.from(arcs).sort()].map((arc, index) => [arc, times[index]]));
  return (from, to) => byArc.get(from * nodes + to);
}

// As `schedule` in problem/checker.py. Times count from the depot's opening.
function visitsOf(instance, route) {
  const { ready, due, service, leavesLate } = instance.times;
  instance.travel ??= travelTimes(instance);
  const drive = (departure) => {
    const visits = [{ node: 0, arrival: departure, start: departure, leaves: departure }];
    for (const node of [...route, 0]) {
      const arrival = visits.at(-1).leaves + instance.travel(visits.at(-1).node, node);
      const start = Math.max(arrival, ready[node]);
      visits.push({ node, arrival, start, leaves: start + service[node] });
    }
    return visits;
  };
  let [waited, delay] = [0, Infinity];
  for (const { node, arrival, start } of drive(0)) {
    waited += start - arrival;
    delay = Math.min(delay, waited + Math.max((due[node] ?? Infinity) - start, 0));
  }
  return drive(leavesLate ? Math.min(delay, waited) : 0);
}

function writtenTime({ opening, tick, isClock }, time) {
  if (!isClock) return `${+((opening + time) * tick).toFixed(2)}`;
  const minutes = Math.round(opening + time);
  const [days, digits] = [Math.floor(minutes / 1440), (number) => `${number}`.padStart(2, "0")];
  return `${digits(Math.floor(minutes / 60) % 24)}:${digits(minutes % 60)}${days ? ` +${days}d` : ""}`;
}

function timeTicks({ opening, tick, isClock }, { low, high }) {
  const given = { low: (opening + low) * tick, high: (opening + high) * tick };
  if (!isClock) return ticks(given, 0).map((time) => time / tick - opening).filter((_, index) => index % 2 === 0);
  const step = CLOCK_STEPS.find((step) => (high - low) / step <= 5) ?? 1440 * Math.ceil((high - low) / 7200);
  const found = [];
  for (let time = Math.ceil((opening + low) / step) * step; time <= opening + high; time += step) found.push(time - opening);
  return found;
}

function drawTimeline(instance, routes) {
  const [tables, { times }] = [routes.map((route) => visitsOf(instance, route)), instance];
  const rows = tables.reduce((sum, visits) => sum + visits.length, 0);
  const [width, height] = [Math.max(300, timeline.clientWidth), instance.names.length ? 14 : 4];
  const longestName = Math.max(9, ...instance.names.map((name) => name.length));
  const left = Math.min(LETTER_WIDTH * longestName + 8, 0.45 * width);
  const ends = tables.flatMap((visits) => [visits[0].start, visits.at(-1).arrival]);
  const x = scale(ends, 0.03 * (Math.max(...ends) - Math.min(...ends)) || 1, left, width - 12);
  const within = (time) => x(Math.min(Math.max(time, x.low), x.high));
  timeline.setAttribute("viewBox", `0 0 ${width} ${rows * height + 8}`);
  hours.setAttribute("viewBox", `0 0 ${hours.clientWidth || width} 18`);
  for (const time of timeTicks(times, x)) {
    add(hours, "text", { x: x(time), y: 13, "text-anchor": "middle", "font-size": 11 }, writtenTime(times, time));
    add(timeline, "line", { x1: x(time), x2: x(time), y2: rows * height + 8, stroke: "#eee" });
  }
  let y = 8 - height;
  tables.forEach((visits, index) => {
    const stroke = style.routes[index % style.routes.length];
    visits.forEach(({ node, arrival, start, leaves }, place) => {
      const row = add(timeline, "g", { "data-start": (times.opening + start) * times.tick });
      y += height;
      const bar = (from, to, attributes) =>
        add(row, "rect", { x: within(from), width: within(to) - within(from) || 1, y: y - 0.36 * height, height: 0.72 * height, ...attributes });
      const label = { x: left - 6, y: y + 4, "text-anchor": "end", "font-size": 11 };
      if (!place) add(row, "text", { ...label, "font-weight": "bold" }, `Route ${index + 1}`);
      else add(row, "line", { x1: x(visits[place - 1].leaves), y1: y - height, x2: x(arrival), y2: y, stroke, class: "driving" });
      if (!node) return;
      const [name, due] = [instance.names[node] ?? instance.ids?.[node] ?? `${node}`, times.due[node] ?? Infinity];
      const room = Math.floor((left - 8) / LETTER_WIDTH + 0.01);
      if (instance.names.length) add(row, "text", label, name.length > room ? `${name.slice(0, room - 1)}…` : name);
      row.prepend(bar(times.ready[node], due, { class: "window" }));
      if (start > arrival) add(row, "line", { x1: x(arrival), x2: x(start), y1: y, y2: y, stroke, class: "waiting" });
      bar(start, leaves, { fill: stroke, stroke, class: start > due + 1e-5 * (x.high - x.low) ? "service late" : "service" });
      const [opens, closes, arrives, starts] = [times.ready[node], due, arrival, start].map((time) => writtenTime(times, time));
      add(row, "title", {}, `${name}: arrives ${arrives}, starts ${starts}; window from ${opens}${due < Infinity ? ` to ${closes}` : ""}`);
    });
  });
}

function drawMap(instance, routes, lines) {
  const [depot, ...customers] = instance.places;
  routes.forEach((route, index) => {
    const [corners, stroke] = [[0, ...route].map((stop) => instance.places[stop]), style.routes[index % style.routes.length]];
    add(add(map, "polygon", { points: corners.join(" "), stroke }), "title", {}, lines[index]);
    corners.forEach(([x, y], place) => {
      const [across, down] = corners[(place + 1) % corners.length].map((end, axis) => end - [x, y][axis]);
      const transform = `translate(${x + 0.58 * across} ${y + 0.58 * down}) rotate(${(Math.atan2(down, across) * 180) / Math.PI})`;
      if (Math.hypot(across, down) > 50 && (customers.length <= MOST_ARROWS || !place))
        add(map, "path", { d: "M-11,-10L13,0L-11,10Z", fill: stroke, transform });
    });
  });
  for (const [cx, cy] of customers) add(map, "circle", { cx, cy, r: customers.length > 300 ? 3 : 6 });
  add(map, "rect", { x: depot[0] - 12, y: depot[1] - 12, width: 24, height: 24 });
  for (const [stop, x, y, textLength, ...end] of instance.labels) {
    const [x1, y1] = instance.places[stop];
    if (end.length) add(map, "line", { x1, y1, x2: end[0], y2: end[1], stroke: "#777", "stroke-width": 1.5, "stroke-dasharray": "3 3" });
    // Its length is set, as that is what it was given room for, whatever the reader's font.
    const fitted = { textLength, lengthAdjust: "spacingAndGlyphs", "font-size": 21 };
    add(map, "text", { x, y: y + 7, "text-anchor": "middle", ...fitted }, instance.names[stop]);
  }
}

function drawSolution(instance, tour) {
  for (const part of [map, hours, timeline, routeList]) part.replaceChildren();
  map.style.display = tour >= 0 && instance.places ? "" : "none";
  schedule.hidden = tour < 0 || !instance.times;
  if (tour < 0) return;
  const routes = routesOf(instance, tour);
  const lines = routes.map((route, index) => `Route #${index + 1}: ${route.map((stop) => instance.ids?.[stop] ?? stop).join(" ")}`);
  routeList.textContent = lines.join("\n");
  if (instance.places) drawMap(instance, routes, lines);
  if (instance.times) drawTimeline(instance, routes);
}
