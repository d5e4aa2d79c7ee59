// Draws one instance's fronts and the routes of one point, from the data that explorer.py makes.
"use strict";

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const style = JSON.parse(document.getElementById("explorer-style").textContent);
const [picker, chart, map, spread, chosen, routeList] = ["instance", "chart", "map", "spread", "chosen", "routes"].map(
  (id) => document.getElementById(`explorer-${id}`),
);
const FRAME = { left: 70, right: 585, top: 15, bottom: 385 };
const SVG_TAGS = ["line", "text", "path", "circle", "polygon", "rect", "title"];

function add(parent, tag, attributes = {}, text = "") {
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS(chart.namespaceURI, tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function scale(values, margin, from, to) {
  const low = values.reduce((a, b) => Math.min(a, b)) - margin;
  const high = values.reduce((a, b) => Math.max(a, b)) + margin;
  return Object.assign((value) => from + ((value - low) / (high - low)) * (to - from), { low, high });
}

function ticks({ low, high }, smallestStep) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 7));
  const step = Math.max(smallestStep, [1, 2, 5, 10].find((m) => (high - low) / (m * power) <= 8) * power);
  const found = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) found.push(+(index * step).toPrecision(12));
  return found;
}

function drawAxes(x, y) {
  for (const tick of ticks(y, 0)) {
    add(chart, "line", { x1: FRAME.left, x2: FRAME.right, y1: y(tick), y2: y(tick), stroke: "#e4e4e4" });
    add(chart, "text", { x: FRAME.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  for (const tick of ticks(x, 1)) add(chart, "text", { x: x(tick), y: FRAME.bottom + 18, "text-anchor": "middle" }, tick);
  add(chart, "text", { x: (FRAME.left + FRAME.right) / 2, y: FRAME.bottom + 38, "text-anchor": "middle" }, "vehicles");
  add(chart, "text", { transform: "translate(13 200) rotate(-90)", "text-anchor": "middle" }, "distance");
}

function drawChart(instance, points) {
  chart.replaceChildren();
  const all = [...instance.reference, ...points.map((point) => [point.vehicles, point.distance])];
  if (!all.length) return;
  const distances = all.map((point) => point[1]);
  const extent = scale(distances, 0, 0, 1);
  const x = scale(all.map((point) => point[0]), 0.6, FRAME.left, FRAME.right);
  const y = scale(distances, 0.06 * (extent.high - extent.low) || 0.01 * extent.high || 1, FRAME.bottom, FRAME.top);
  drawAxes(x, y);
  const steps = instance.reference.map(([v, d], index) => (index ? `H${x(v - 0.5)}V${y(d)}` : `M${x(v - 0.5)},${y(d)}`));
  if (steps.length) add(chart, "path", { class: "reference", d: `${steps.join("")}H${FRAME.right}` });
  // Settings stand side by side within a fleet size, so that equal points do not hide one another.
  const beside = (setting) => (0.7 * (setting + 0.5)) / data.settings.length - 0.35;
  for (const point of points) {
    const place = { cx: x(point.vehicles + beside(point.setting)), cy: y(point.distance) };
    point.mark = add(chart, "circle", { ...place, r: 5, fill: style.settings[point.setting], class: "point" });
    add(point.mark, "title", {}, describe(point));
    point.mark.addEventListener("click", () => choose(instance, points, point));
  }
}

function drawSpread(instance, points) {
  spread.replaceChildren();
  const head = add(add(spread, "thead"), "tr");
  for (const name of ["vehicles", "reference"]) add(head, "th", { class: "n" }, name);
  data.settings.forEach((name, index) => add(add(head, "th"), "span", { style: `color: ${style.settings[index]}` }, "● ").after(name));
  const body = add(spread, "tbody");
  const fleets = new Set([...instance.reference.map((point) => point[0]), ...points.map((point) => point.vehicles)]);
  for (const fleet of [...fleets].sort((a, b) => a - b)) {
    const row = add(body, "tr");
    const known = instance.reference.find((point) => point[0] === fleet);
    add(row, "td", { class: "n" }, fleet);
    add(row, "td", { class: "n" }, known ? known[1].toFixed(2) + (known[2] ? " proved" : "") : "");
    instance.trials.forEach((trials, setting) => {
      const cell = add(row, "td");
      const own = points.filter((point) => point.setting === setting && point.vehicles === fleet);
      if (!own.length) return;
      own.sort((a, b) => a.distance - b.distance);
      const [first, last] = [own[0], own.at(-1)].map((point) => point.distance.toFixed(2));
      add(cell, "button", {}, first).addEventListener("click", () => choose(instance, points, own[0]));
      const seeds = new Set(own.map((point) => point.seed)).size;
      cell.append((first === last ? "" : ` to ${last}`) + (trials > 1 ? ` (${seeds} of ${trials} seeds)` : ""));
    });
  }
}

function describe(point) {
  return `${data.settings[point.setting]}, seed ${point.seed}: ${point.vehicles} vehicles, distance ${point.distance.toFixed(2)}`;
}

function routesOf(instance, point) {
  const bytes = Uint8Array.from(atob(instance.tours[point.tour]), (sign) => sign.charCodeAt(0));
  const routes = [[]];
  for (const stop of instance.stopBytes === 1 ? bytes : new Uint16Array(bytes.buffer)) {
    if (stop) routes.at(-1).push(stop);
    else routes.push([]);
  }
  return routes.slice(0, -1);
}

function choose(instance, points, point) {
  map.replaceChildren();
  routeList.textContent = "";
  for (const other of points) other.mark.classList.toggle("chosen", other === point);
  if (!point) {
    chosen.textContent = "No solution was found.";
    return;
  }
  chart.append(point.mark);
  chosen.textContent = describe(point) + (point.tour < 0 ? ". Its routes are not in this page." : "");
  if (point.tour < 0) return;
  const routes = routesOf(instance, point);
  const lines = routes.map((route, index) => `Route #${index + 1}: ${route.map((stop) => instance.ids?.[stop] ?? stop).join(" ")}`);
  routeList.textContent = lines.join("\n");
  if (!instance.places) {
    chosen.append(". The instance has no coordinates to draw.");
    return;
  }
  routes.forEach((route, index) => {
    const corners = [0, ...route].map((stop) => instance.places[stop]).join(" ");
    add(add(map, "polygon", { points: corners, stroke: style.routes[index % style.routes.length] }), "title", {}, lines[index]);
  });
  const [depot, ...customers] = instance.places;
  for (const [cx, cy] of customers) add(map, "circle", { cx, cy, r: customers.length > 300 ? 3 : 6 });
  add(map, "rect", { x: depot[0] - 12, y: depot[1] - 12, width: 24, height: 24 });
  instance.names.forEach((name, stop) => {
    const [x, y] = instance.places[stop];
    const anchor = x < 150 ? "start" : x > 850 ? "end" : "middle";
    add(map, "text", { x, y: y < 30 ? y + 40 : y - 16, "text-anchor": anchor, "font-size": 28 }, name);
  });
}

function show() {
  const instance = data.instances[picker.selectedIndex];
  const points = instance.points.map(([setting, seed, vehicles, distance, tour]) => ({ setting, seed, vehicles, distance, tour }));
  drawChart(instance, points);
  drawSpread(instance, points);
  choose(instance, points, points.reduce((a, b) => (b.distance < a.distance ? b : a), points[0]));
}

for (const instance of data.instances) add(picker, "option", {}, instance.name);
// An instance with a trade-off shows more of the page than one with a single point.
picker.selectedIndex = Math.max(0, data.instances.findIndex((instance) => instance.reference.length > 1));
picker.addEventListener("change", show);
show();
