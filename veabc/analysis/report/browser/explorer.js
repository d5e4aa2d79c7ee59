// Ties the explorer together. What the reader does changes the address, and the explorer then shows what that says.

// The view that is on the screen.
let shown = null;
// Of a row of steps with the arrow keys, only the last stays in the browser's history.
let isStepping = false;

function currentAddress() {
  return new URLSearchParams(location.hash.slice(1));
}

// Draw the view of the current address, and return whether that is still the address when it is done.
async function showAddress({ isOwn = false } = {}) {
  const { hash } = location;
  const address = currentAddress();
  // By default it is the first instance with a trade-off, which shows more than a front of a single point does.
  const entry =
    data.instances.find(({ name }) => name === address.get("instance")) ??
    data.instances.find(({ hasTradeOff }) => hasTradeOff) ??
    data.instances[0];
  let instance = shown?.instance;
  if (instance?.name !== entry.name) {
    part("chart").ariaBusy = "true";
    instance = await loadInstance(entry);
    if (hash !== location.hash) return false;
  }
  const view = viewAt(address, instance);
  if (isOwn) {
    // A filter may just have hidden the chosen point. That is no fault of the address, which simply loses it.
    if (view.ignored.length && !view.choice) view.stop = null;
    view.ignored = [];
    history.replaceState(history.state, "", addressOf(view));
  }
  draw(view);
  part("chart").ariaBusy = "false";
  return true;
}

function draw(view) {
  const focusedId = document.activeElement?.id;
  if (view.instance !== shown?.instance) drawSettingRows(view.instance);
  shown = view;
  part("ignored").textContent = view.ignored.length
    ? `This report cannot show all that the address asks for. It has ignored ${view.ignored.join(", ")}.`
    : "";
  updateFilters(view);
  drawChart(view);
  updatePointPickers(view);
  drawBestPoints(view);
  drawSolution(view);
  // The links to the page's sections carry the view along, or following one would lose it.
  for (const link of document.querySelectorAll("nav a")) {
    link.dataset.section ??= link.hash.slice(1);
    link.href = `${addressOf(view)}&section=${link.dataset.section}`;
  }
  if (focusedId) document.getElementById(focusedId)?.focus({ preventScroll: true });
}

function drawSolution(view) {
  const { instance, point } = view;
  const routes = point ? routesOf(point) : [];
  part("chosen").textContent = describeChoice(view, routes);
  part("solution").hidden = !routes.length;
  part("map-panel").hidden = !instance.coordinates;
  part("schedule").hidden = !instance.times;
  part("routes").textContent = routes
    .map((route, index) => `Route #${index + 1}: ${route.map((stop) => stopId(instance, stop)).join(" ")}`)
    .join("\n");
  if (routes.length && instance.times) drawTimeline(view, routes);
  if (routes.length && instance.coordinates) drawMap(view, routes);
}

function describeChoice({ instance, runs, point }, routes) {
  if (!point) return runs.length && runs.every((run) => !run.frontSize) ? "No solution was found." : "";
  const values = valueTexts(instance, point);
  const showsVehicles = instance.objectives.some(({ name }) => name === "vehicles");
  if (point.vehicles && !showsVehicles) values.push(`with ${counted(point.vehicles, "vehicle")}`);
  const sentences = [`${runName(point.run)}: ${values.join(", ")}.`];
  if (point.exceedsFleet) sentences.push(`That is more vehicles than the instance's ${instance.fleet ?? "fleet"}.`);
  if (!point.run.isChecked) sentences.push("It was imported as values, without routes.");
  else if (!routes.length) sentences.push("The page had no room for its routes.");
  else if (!instance.times) sentences.push("The results lack the instance's data, so there is no map or schedule.");
  else if (!instance.coordinates) sentences.push("The instance has no coordinates, so there is no map.");
  return sentences.join(" ");
}

// Change some parts of the view. The state in the history says that an entry has been shown before.
function go(changes, { isStep = false } = {}) {
  const address = addressOf({ ...shown, ...changes });
  if (isStep && isStepping) history.replaceState({ wasShown: true }, "", address);
  else if (address !== location.hash) history.pushState({ wasShown: true }, "", address);
  isStepping = isStep;
  showAddress({ isOwn: true });
}

function choosePoint(point, options) {
  if (point) go({ choice: point, zoom: zoomShowing(shown.zoom, positionOf(shown, point)) }, options);
}

function chooseStop(stop) {
  // The point is fixed too, so that the address goes on meaning this stop of this solution.
  go({ stop, choice: shown.point, map: zoomShowing(shown.map, shown.instance.coordinates?.[stop]) });
}

// Choose the point of another run that is nearest to the present one from left to right.
function chooseRun(run, options) {
  const value = shown.point.values[shown.x];
  choosePoint(run && leastBy(run.points, (point) => Math.abs(point.values[shown.x] - value)), options);
}

function stepAlongRun(step) {
  const points = alongChart(shown, shown.point.run);
  choosePoint(points[points.indexOf(shown.point) + step], { isStep: true });
}

function stepBetweenRuns(step) {
  const runs = shown.runs.filter((run) => run.points.length);
  chooseRun(runs[runs.indexOf(shown.point.run) + step], { isStep: true });
}

function zoomOnPoint(factor) {
  go({ choice: shown.point, zoom: zoomAround(visibleArea(part("chart")), positionOf(shown, shown.point), factor) });
}

const CHART_KEYS = new Map([
  ["ArrowLeft", () => stepAlongRun(-1)],
  ["ArrowRight", () => stepAlongRun(1)],
  ["ArrowUp", () => stepBetweenRuns(-1)],
  ["ArrowDown", () => stepBetweenRuns(1)],
  ["+", () => zoomOnPoint(1 / 2)],
  ["=", () => zoomOnPoint(1 / 2)],
  ["-", () => zoomOnPoint(2)],
  ["0", () => go({ zoom: null })],
]);

// Show an address that came from outside the explorer: a link, the address bar, Back, Forward or a reload.
async function followAddress() {
  isStepping = false;
  if (!(await showAddress())) return;
  // On an entry that was shown before, the browser itself returns to the place where the reader was.
  if (history.state?.wasShown) return;
  history.replaceState({ wasShown: true }, "");
  const address = currentAddress();
  const section = document.getElementById(address.get("section") ?? (address.has("instance") ? "explorer" : ""));
  section?.scrollIntoView();
  section?.focus({ preventScroll: true });
}

function listen(name, type, action) {
  part(name).addEventListener(type, (event) => shown && action(event.target, event));
}

listen("instance", "change", ({ selectedIndex }) => {
  // The axes and the filters apply to any instance, but the rest of the view does not.
  const instance = { ...shown.instance, name: data.instances[selectedIndex].name };
  go({ instance, zoom: null, map: null, choice: null, stop: null });
});
listen("x", "change", ({ selectedIndex }) => go({ x: selectedIndex, zoom: null }));
listen("y", "change", ({ selectedIndex }) => go({ y: selectedIndex, zoom: null }));
listen("only", "change", ({ value }) => go({ only: value }));
listen("seeds", "change", ({ value }) => {
  if (seedRanges(value)) go({ seeds: value.trim() });
  else part("seeds-error").hidden = false;
});
listen("all", "click", () => go({ settings: null, seeds: "", only: "", zoom: null }));
listen("run", "change", ({ selectedIndex }) => chooseRun(shown.runs[selectedIndex]));
listen("point", "change", ({ selectedIndex }) => choosePoint(alongChart(shown, shown.point.run)[selectedIndex]));
listen("previous", "click", () => stepAlongRun(-1));
listen("next", "click", () => stepAlongRun(1));
listen("closer", "click", () => zoomOnPoint(1 / 4));
listen("chart", "keydown", (_, event) => {
  // With one of these keys, an arrow or a plus sign is meant for the browser.
  if (!shown.point || !CHART_KEYS.has(event.key) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  CHART_KEYS.get(event.key)();
});
// Plotly keeps a click from moving the focus, and the arrow keys should work after one.
listen("chart", "pointerdown", () => part("chart").focus({ preventScroll: true }));
// This event also follows a link to another part of the page, even if that leaves the address as it is.
addEventListener("popstate", followAddress);

setOptions(part("instance"), data.instances.map(({ name }) => name), 0);
followAddress();
