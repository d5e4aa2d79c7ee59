// The filters beside the chart, and the lists and the table from which a point can be chosen without aiming at it.

const MOST_LISTED_NEAR_POINTS = 5;
const NUMERIC = { class: "n" };

// Draw a row for each setting. It is the chart's legend too, since Plotly's own legend cannot be used by keyboard.
function drawSettingRows(instance) {
  part("settings").replaceChildren();
  for (const setting of instance.settings) {
    const row = add(part("settings"), "tr");
    const label = add(add(row, "td"), "label");
    add(label, "input", { type: "checkbox", value: setting, autocomplete: "off" }).addEventListener("change", () => {
      const others = (shown.settings ?? [...data.settings.keys()]).filter((other) => other !== setting);
      const settings = label.control.checked ? [...others, setting].sort((one, other) => one - other) : others;
      go({ settings: settings.length === data.settings.length ? null : settings });
    });
    addSettingName(label, setting);
    const runs = instance.runs.filter((run) => run.setting === setting);
    const scores = runs.map((run) => run.score).filter((score) => score !== null);
    const mean = scores.length ? scores.reduce((sum, score) => sum + score) / scores.length : null;
    add(row, "td", NUMERIC, runs.length);
    add(row, "td", NUMERIC, writtenScore(mean));
    const button = addAction(add(row, "td"), `only-${setting}`, "only", () => go({ settings: [setting] }));
    button.setAttribute("aria-label", `Show only ${data.settings[setting]}`);
  }
}

function updateFilters({ instance, x, y, settings, seeds, only }) {
  part("instance").selectedIndex = data.instances.findIndex(({ name }) => name === instance.name);
  const names = instance.objectives.map(({ name }) => name);
  part("axes").hidden = names.length <= 2;
  setOptions(part("x"), names, x);
  setOptions(part("y"), names, y);
  for (const box of part("settings").querySelectorAll("input")) {
    box.checked = settings?.includes(Number(box.value)) ?? true;
  }
  part("run-filters").hidden = instance.runs.length === instance.settings.length && !seeds && !only;
  part("seeds").value = seeds;
  part("seeds-error").hidden = true;
  part("only").value = only;
}

function updatePointPickers(view) {
  const { instance, runs, point } = view;
  part("pickers").hidden = !point;
  part("near").replaceChildren();
  if (!point) return;
  const describeRun = (run) => {
    if (run.failed || !run.frontSize) return `${runName(run)}: ${run.failed ? "failed" : "no solution"}`;
    return `${runName(run)}: ${writtenScore(run.score)}, ${counted(run.frontSize, "point")}`;
  };
  setOptions(part("run"), runs.map(describeRun), runs.indexOf(point.run));
  runs.forEach((run, index) => (part("run").options[index].disabled = !run.points.length));
  const points = alongChart(view, point.run);
  setOptions(part("point"), points.map((other) => valueTexts(instance, other).join(", ")), points.indexOf(point));

  const near = view.choice ? pointsNearChoice(view) : [];
  if (near.length) part("near").append("Near it: ");
  near.slice(0, MOST_LISTED_NEAR_POINTS).forEach((other, index) => {
    const values = instance.objectives.map((objective, at) => writtenValue(objective, other.values[at]));
    if (index) part("near").append("; ");
    addAction(part("near"), `near-${index}`, `${runName(other.run)} (${values.join(", ")})`, () => choosePoint(other));
  });
  if (near.length > MOST_LISTED_NEAR_POINTS) part("near").append(`; and ${near.length - MOST_LISTED_NEAR_POINTS} more`);
}

// Return the columns of the table of best points. Each takes the least of an objective among some of the points.
function bestPointColumns({ instance, points }) {
  if (!instance.byFleetSize) {
    return instance.objectives.map(({ name }, objective) => ({ heading: name, objective, takes: () => true }));
  }
  const [vehicles, distance] = ["vehicles", "distance"].map((wanted) =>
    instance.objectives.findIndex(({ name }) => name === wanted),
  );
  const allValues = [...instance.reference.points, ...points.map((point) => point.values)];
  const fleetSizes = [...new Set(allValues.map((values) => values[vehicles]))].sort((one, other) => one - other);
  return fleetSizes.map((size) => ({
    heading: counted(size, "vehicle"),
    objective: distance,
    takes: (values) => values[vehicles] === size,
  }));
}

function drawBestPoints(view) {
  const { instance, runs, points } = view;
  const table = part("best");
  const columns = bestPointColumns(view);
  table.replaceChildren();
  const head = add(add(table, "thead"), "tr");
  add(head, "th", { class: "pinned" }, instance.byFleetSize ? "least distance with" : "least value of");
  for (const { heading } of columns) add(head, "th", NUMERIC, heading);
  const body = add(table, "tbody");

  const { name, points: reference, isProved } = instance.reference;
  const referenceRow = add(body, "tr", { class: "first" });
  add(referenceRow, "td", { class: "pinned" }, name);
  for (const { objective, takes } of columns) {
    const best = leastBy(reference.filter(takes), (values) => values[objective]);
    const cell = add(referenceRow, "td", NUMERIC);
    if (best) cell.append(writtenValue(instance.objectives[objective], best[objective]));
    if (isProved[reference.indexOf(best)]) add(cell, "small", {}, " proved");
  }

  for (const setting of new Set(runs.map((run) => run.setting))) {
    const row = add(body, "tr");
    addSettingName(add(row, "td", { class: "pinned" }), setting);
    const runCount = runs.filter((run) => run.setting === setting).length;
    columns.forEach(({ objective, takes }, index) => {
      const cell = add(row, "td", NUMERIC);
      const found = points.filter((point) => point.run.setting === setting && takes(point.values));
      const best = leastBy(found, (point) => point.values[objective]);
      if (!best) return;
      const text = writtenValue(instance.objectives[objective], best.values[objective]);
      addAction(cell, `best-${setting}-${index}`, text, () => choosePoint(best));
      if (instance.byFleetSize && runCount > 1) {
        add(cell, "small", {}, ` ${new Set(found.map((point) => point.run)).size} of ${runCount} runs have this fleet`);
      }
    });
  }
}
