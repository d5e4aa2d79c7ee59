// Draws the Pareto fronts of one instance as a chart and a table, and lets the reader choose a point.
// An `instance` is an entry of `data.instances`, and an objective is an index into its `objectives`.
const instancePicker = explorerElement("instance");
const axisPickers = explorerElement("axes");
const xPicker = explorerElement("x-objective");
const yPicker = explorerElement("y-objective");
const chart = explorerElement("chart");
const summaryTable = explorerElement("summary");
const chosenText = explorerElement("chosen");
const referenceName = explorerElement("reference");
const MOST_LARGE_DOTS = 200;
const FRAME = { left: 70, right: 585, top: 15, bottom: 385 };
// page.html aligns cells of this class to the right.
const NUMERIC = { class: "n" };

function objectiveScale(instance, allValues, objective, from, to) {
  const { low, high } = extent(allValues.map((values) => values[objective]));
  // The fallbacks give the axis a length even if all values are equal, or all are zero.
  const margin = instance.isCount[objective] ? 0.6 : 0.06 * (high - low) || 0.01 * Math.abs(high) || 1;
  return linearScale({ low, high }, margin, from, to);
}

function drawAxes(instance, xObjective, yObjective, x, y) {
  const smallestStep = (objective) => (instance.isCount[objective] ? 1 : 0);
  for (const tick of ticks(y, smallestStep(yObjective))) {
    add(chart, "line", { x1: FRAME.left, x2: FRAME.right, y1: y(tick), y2: y(tick), stroke: "#e4e4e4" });
    add(chart, "text", { x: FRAME.left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  const centred = { "text-anchor": "middle" };
  for (const tick of ticks(x, smallestStep(xObjective))) {
    add(chart, "text", { x: x(tick), y: FRAME.bottom + 18, ...centred }, tick);
  }
  const middle = (FRAME.left + FRAME.right) / 2;
  add(chart, "text", { x: middle, y: FRAME.bottom + 38, ...centred }, instance.objectives[xObjective]);
  add(chart, "text", { transform: "translate(13 200) rotate(-90)", ...centred }, instance.objectives[yObjective]);
}

// Draw the reference front, the median attainment surfaces, and a dot for each point, which is kept as `point.dot`.
function drawChart(instance, points) {
  chart.replaceChildren();
  const allValues = [...instance.reference, ...points.map((point) => point.values)];
  if (!allValues.length) return;
  const xObjective = xPicker.selectedIndex;
  const yObjective = yPicker.selectedIndex;
  const x = objectiveScale(instance, allValues, xObjective, FRAME.left, FRAME.right);
  const y = objectiveScale(instance, allValues, yObjective, FRAME.bottom, FRAME.top);
  drawAxes(instance, xObjective, yObjective, x, y);

  // On an axis of counts, each count has a slot in which the settings stand side by side. Equal points of different
  // settings then do not hide one another.
  const slotWidth = instance.isCount[xObjective] ? 1 : 0;
  const offsetInSlot = (setting) => slotWidth * ((0.7 * (setting + 0.5)) / data.settings.length - 0.35);
  const drawStaircase = (front, attributes) => {
    const steps = front.map(([xValue, yValue], index) => {
      const left = x(xValue - slotWidth / 2);
      return index === 0 ? `M${left},${y(yValue)}` : `H${left}V${y(yValue)}`;
    });
    if (steps.length) add(chart, "path", { ...attributes, d: `${steps.join("")}H${FRAME.right}` });
  };
  if (instance.objectives.length === 2) {
    drawStaircase(instance.reference, { class: "reference" });
  } else {
    for (const values of instance.reference) {
      add(chart, "circle", { cx: x(values[xObjective]), cy: y(values[yObjective]), r: 1.2 });
    }
  }
  instance.medians.forEach((front, setting) => {
    drawStaircase(front, { class: "median", stroke: colours.settings[setting] });
  });

  const r = points.length > MOST_LARGE_DOTS ? 2.5 : 5;
  for (const point of points) {
    const centre = { cx: x(point.values[xObjective] + offsetInSlot(point.setting)), cy: y(point.values[yObjective]) };
    point.dot = add(chart, "circle", { ...centre, r, fill: colours.settings[point.setting], class: "point" });
    add(point.dot, "title", {}, describePoint(instance, point));
    point.dot.addEventListener("click", () => choosePoint(instance, points, point));
  }
}

// Return the first point with the least value of an objective, or undefined if there are no points.
function bestPoint(points, objective) {
  return points.reduce((best, point) => (point.values[objective] < best.values[objective] ? point : best), points[0]);
}

function addSettingName(cell, setting) {
  add(cell, "span", { style: `color: ${colours.settings[setting]}` }, "● ").after(data.settings[setting]);
}

function addPointButton(cell, text, instance, points, point) {
  add(cell, "button", {}, text).addEventListener("click", () => choosePoint(instance, points, point));
}

// Fill the table with each setting's extreme points: its least value in each objective.
function drawExtremePointTable(instance, points) {
  summaryTable.replaceChildren();
  const head = add(add(summaryTable, "thead"), "tr");
  add(head, "th");
  for (const name of instance.objectives) add(head, "th", NUMERIC, `least ${name}`);
  const body = add(summaryTable, "tbody");
  for (const setting of data.settings.keys()) {
    const ofSetting = points.filter((point) => point.setting === setting);
    const row = add(body, "tr");
    addSettingName(add(row, "td"), setting);
    for (const objective of instance.objectives.keys()) {
      const cell = add(row, "td", NUMERIC);
      const best = bestPoint(ofSetting, objective);
      if (best) addPointButton(cell, best.values[objective], instance, points, best);
    }
  }
}

// Fill the table with a row for each fleet size: the reference distance, and each setting's range over its seeds.
function drawFleetSizeTable(instance, points) {
  const vehicles = instance.objectives.indexOf("vehicles");
  const distance = instance.objectives.indexOf("distance");
  summaryTable.replaceChildren();
  const head = add(add(summaryTable, "thead"), "tr");
  for (const name of ["vehicles", instance.referenceName]) add(head, "th", NUMERIC, name);
  for (const setting of data.settings.keys()) addSettingName(add(head, "th"), setting);
  const body = add(summaryTable, "tbody");
  const allValues = [...instance.reference, ...points.map((point) => point.values)];
  const fleetSizes = [...new Set(allValues.map((values) => values[vehicles]))].sort((a, b) => a - b);
  for (const fleetSize of fleetSizes) {
    const row = add(body, "tr");
    add(row, "td", NUMERIC, fleetSize);
    const referenceCell = add(row, "td", NUMERIC);
    const reference = instance.reference.find((values) => values[vehicles] === fleetSize);
    if (reference) {
      const isProved = reference.at(-1);
      referenceCell.textContent = reference[distance].toFixed(2) + (isProved ? " proved" : "");
    }
    instance.trialCounts.forEach((trialCount, setting) => {
      const cell = add(row, "td");
      const found = points.filter((point) => point.setting === setting && point.values[vehicles] === fleetSize);
      if (!found.length) return;
      found.sort((a, b) => a.values[distance] - b.values[distance]);
      const shortest = found[0].values[distance].toFixed(2);
      const longest = found.at(-1).values[distance].toFixed(2);
      addPointButton(cell, shortest, instance, points, found[0]);
      if (longest !== shortest) cell.append(` to ${longest}`);
      const seedCount = new Set(found.map((point) => point.seed)).size;
      if (trialCount > 1) cell.append(` (${seedCount} of ${trialCount} seeds)`);
    });
  }
}

function describePoint(instance, point) {
  const texts = instance.objectives.map((name, objective) => {
    const value = point.values[objective];
    if (instance.isCount[objective]) return `${value} ${name}`;
    return `${name} ${Math.abs(value) < 10 ? value : value.toFixed(2)}`;
  });
  return `${data.settings[point.setting]}, seed ${point.seed}: ${texts.join(", ")}`;
}

// Highlight a point and draw its solution. The point is undefined if no trial found a solution.
function choosePoint(instance, points, point) {
  drawSolution(instance, point?.solution ?? NO_ROUTES);
  for (const other of points) other.dot.classList.toggle("chosen", other === point);
  if (!point) {
    chosenText.textContent = "No solution was found.";
    return;
  }
  // SVG draws the last element on top.
  chart.append(point.dot);
  chosenText.textContent = describePoint(instance, point);
  if (point.solution === NO_ROUTES) chosenText.append(". Its routes are not in this page.");
  else if (!instance.coordinates) chosenText.append(". The instance has no coordinates, so there is no map.");
}

// Offer a choice of axes if there are three or more objectives, and keep the reader's earlier choice where possible.
function updateAxisPickers({ objectives }) {
  const hasChoice = objectives.length >= 3;
  axisPickers.hidden = !hasChoice;
  [xPicker, yPicker].forEach((picker, axis) => {
    const earlierChoice = hasChoice ? objectives.indexOf(picker.value) : -1;
    picker.replaceChildren();
    for (const name of objectives) add(picker, "option", {}, name);
    picker.selectedIndex = earlierChoice >= 0 ? earlierChoice : Math.min(axis, objectives.length - 1);
  });
}

function showInstance() {
  const instance = data.instances[instancePicker.selectedIndex];
  const points = instance.points.map(([setting, seed, ...rest]) => ({
    setting,
    seed,
    values: rest.slice(0, -1),
    solution: rest.at(-1),
  }));
  referenceName.textContent = instance.referenceName;
  updateAxisPickers(instance);
  drawChart(instance, points);
  if (instance.byFleetSize) drawFleetSizeTable(instance, points);
  else drawExtremePointTable(instance, points);
  // The point shown first has the least distance or, if distance is no objective, the least of the first objective.
  choosePoint(instance, points, bestPoint(points, Math.max(0, instance.objectives.indexOf("distance"))));
}

for (const instance of data.instances) add(instancePicker, "option", {}, instance.name);
// The page opens on the first instance that has a trade-off, which shows more than a front of a single point does.
instancePicker.selectedIndex = Math.max(0, data.instances.findIndex((instance) => instance.reference.length > 1));
for (const picker of [instancePicker, xPicker, yPicker]) picker.addEventListener("change", showInstance);
showInstance();
