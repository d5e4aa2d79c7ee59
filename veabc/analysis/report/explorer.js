// Draws one instance's fronts from the data that explorer.py makes, and lets the reader choose a point.
const [picker, axes, across, up, chart, spread, chosen, referenceName] = "instance axes across up chart spread chosen reference"
  .split(" ")
  .map((id) => document.getElementById(`explorer-${id}`));
const MOST_LARGE_DOTS = 200;
const FRAME = { left: 70, right: 585, top: 15, bottom: 385 };

function drawAxes(instance, [first, second], x, y) {
  for (const tick of ticks(y, +instance.counts[second])) {
    add(chart, "line", { x1: FRAME.left, x2: FRAME.right, y1: y(tick), y2: y(tick), stroke: "#e4e4e4" });
    add(chart, "text", { x: FRAME.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  const middle = { "text-anchor": "middle" };
  for (const tick of ticks(x, +instance.counts[first])) add(chart, "text", { x: x(tick), y: FRAME.bottom + 18, ...middle }, tick);
  add(chart, "text", { x: (FRAME.left + FRAME.right) / 2, y: FRAME.bottom + 38, ...middle }, instance.objectives[first]);
  add(chart, "text", { transform: "translate(13 200) rotate(-90)", ...middle }, instance.objectives[second]);
}

function axis(instance, all, objective, from, to) {
  const values = all.map((point) => point[objective]);
  const { low, high } = scale(values, 0, 0, 1);
  return scale(values, instance.counts[objective] ? 0.6 : 0.06 * (high - low) || 0.01 * Math.abs(high) || 1, from, to);
}

function drawChart(instance, points) {
  chart.replaceChildren();
  const all = [...instance.reference, ...points.map((point) => point.values)];
  if (!all.length) return;
  const pair = [across.selectedIndex, up.selectedIndex];
  const [first, second] = pair;
  const x = axis(instance, all, first, FRAME.left, FRAME.right);
  const y = axis(instance, all, second, FRAME.bottom, FRAME.top);
  drawAxes(instance, pair, x, y);
  // Settings stand side by side within a count, so that equal points do not hide one another.
  const width = +instance.counts[first];
  const beside = (setting) => width * ((0.7 * (setting + 0.5)) / data.settings.length - 0.35);
  const stairs = (front, attributes) => {
    const steps = front.map(([a, b], index) => (index ? `H${x(a - width / 2)}V${y(b)}` : `M${x(a - width / 2)},${y(b)}`));
    if (steps.length) add(chart, "path", { ...attributes, d: `${steps.join("")}H${FRAME.right}` });
  };
  if (instance.objectives.length === 2) stairs(instance.reference, { class: "reference" });
  else for (const known of instance.reference) add(chart, "circle", { cx: x(known[first]), cy: y(known[second]), r: 1.2 });
  instance.medians.forEach((front, setting) => stairs(front, { class: "median", stroke: style.settings[setting] }));
  for (const point of points) {
    const place = { cx: x(point.values[first] + beside(point.setting)), cy: y(point.values[second]) };
    const r = points.length > MOST_LARGE_DOTS ? 2.5 : 5;
    point.mark = add(chart, "circle", { ...place, r, fill: style.settings[point.setting], class: "point" });
    add(point.mark, "title", {}, describe(instance, point));
    point.mark.addEventListener("click", () => choose(instance, points, point));
  }
}

function drawEnds(instance, points) {
  spread.replaceChildren();
  const head = add(add(spread, "thead"), "tr");
  for (const name of ["", ...instance.objectives.map((name) => `least ${name}`)]) add(head, "th", name ? { class: "n" } : {}, name);
  const body = add(spread, "tbody");
  data.settings.forEach((name, setting) => {
    const own = points.filter((point) => point.setting === setting);
    const row = add(body, "tr");
    add(add(row, "td"), "span", { style: `color: ${style.settings[setting]}` }, "● ").after(name);
    instance.objectives.forEach((_, objective) => {
      const [cell, best] = [add(row, "td", { class: "n" }), least(own, objective)];
      if (best) add(cell, "button", {}, best.values[objective]).addEventListener("click", () => choose(instance, points, best));
    });
  });
}

function least(points, objective) {
  return points.reduce((a, b) => (b.values[objective] < a.values[objective] ? b : a), points[0]);
}

function drawFleets(instance, points) {
  spread.replaceChildren();
  const head = add(add(spread, "thead"), "tr");
  for (const name of ["vehicles", instance.referenceName]) add(head, "th", { class: "n" }, name);
  data.settings.forEach((name, index) => add(add(head, "th"), "span", { style: `color: ${style.settings[index]}` }, "● ").after(name));
  const body = add(spread, "tbody");
  const fleets = new Set([...instance.reference.map((point) => point[0]), ...points.map((point) => point.values[0])]);
  for (const fleet of [...fleets].sort((a, b) => a - b)) {
    const row = add(body, "tr");
    const known = instance.reference.find((point) => point[0] === fleet);
    add(row, "td", { class: "n" }, fleet);
    add(row, "td", { class: "n" }, known ? known[1].toFixed(2) + (known[2] ? " proved" : "") : "");
    instance.trials.forEach((trials, setting) => {
      const cell = add(row, "td");
      const own = points.filter((point) => point.setting === setting && point.values[0] === fleet);
      if (!own.length) return;
      own.sort((a, b) => a.values[1] - b.values[1]);
      const [first, last] = [own[0], own.at(-1)].map((point) => point.values[1].toFixed(2));
      add(cell, "button", {}, first).addEventListener("click", () => choose(instance, points, own[0]));
      const seeds = new Set(own.map((point) => point.seed)).size;
      cell.append((first === last ? "" : ` to ${last}`) + (trials > 1 ? ` (${seeds} of ${trials} seeds)` : ""));
    });
  }
}

function describe(instance, point) {
  const values = instance.objectives.map((name, objective) => {
    const value = point.values[objective];
    return instance.counts[objective] ? `${value} ${name}` : `${name} ${Math.abs(value) < 10 ? value : value.toFixed(2)}`;
  });
  return `${data.settings[point.setting]}, seed ${point.seed}: ${values.join(", ")}`;
}

function choose(instance, points, point) {
  drawSolution(instance, point?.tour ?? -1);
  for (const other of points) other.mark.classList.toggle("chosen", other === point);
  if (!point) {
    chosen.textContent = "No solution was found.";
    return;
  }
  chart.append(point.mark);
  chosen.textContent = describe(instance, point) + (point.tour < 0 ? ". Its routes are not in this page." : "");
  if (point.tour >= 0 && !instance.places) chosen.append(". The instance has no coordinates to draw.");
}

function offerAxes() {
  const { objectives } = data.instances[picker.selectedIndex];
  axes.hidden = objectives.length < 3;
  [across, up].forEach((list, index) => {
    const before = objectives.length < 3 ? -1 : objectives.indexOf(list.value);
    list.replaceChildren();
    for (const name of objectives) add(list, "option", {}, name);
    list.selectedIndex = before < 0 ? Math.min(index, objectives.length - 1) : before;
  });
}

function show() {
  const instance = data.instances[picker.selectedIndex];
  const points = instance.points.map(([setting, seed, ...values]) => ({ setting, seed, tour: values.pop(), values }));
  referenceName.textContent = instance.referenceName;
  offerAxes();
  drawChart(instance, points);
  (`${instance.objectives}` === "vehicles,distance" ? drawFleets : drawEnds)(instance, points);
  choose(instance, points, least(points, Math.max(0, instance.objectives.indexOf("distance"))));
}

for (const instance of data.instances) add(picker, "option", {}, instance.name);
// An instance with a trade-off shows more of the page than one with a single point.
picker.selectedIndex = Math.max(0, data.instances.findIndex((instance) => instance.reference.length > 1));
for (const list of [picker, across, up]) list.addEventListener("change", show);
show();
