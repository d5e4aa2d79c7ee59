// Draws the Pareto fronts of a view, and says below the chart how to read it.

// With more points than this, a browser takes too long to answer a click.
const MOST_DRAWN_POINTS = 3000;
const MOST_LARGE_MARKERS = 200;
// Points count as near each other within this share of the chart's width and height.
const NEAR = HAS_TOUCH_SCREEN ? 0.05 : 0.015;

// Return where a point stands in the chart. With a single objective, each setting has a row.
function positionOf({ instance, x, y }, point) {
  const place = instance.settings.indexOf(point.run.setting);
  // On an axis of counts, the settings stand side by side, so that their equal points do not hide one another.
  const offset = instance.objectives[x].isCount ? (0.7 * (place + 0.5)) / instance.settings.length - 0.35 : 0;
  return [point.values[x] + offset, instance.objectives.length === 1 ? -place : point.values[y]];
}

// Return the points of a run from left to right.
function alongChart({ x }, run) {
  return [...run.points].sort((one, other) => one.values[x] - other.values[x]);
}

// Return the other points that a click on the chosen one may have been meant for, the nearest first.
function pointsNearChoice(view) {
  const [left, right, bottom, top] = visibleArea(part("chart"));
  const [chosenX, chosenY] = positionOf(view, view.point);
  const distance = (point) => {
    const [x, y] = positionOf(view, point);
    return Math.hypot((x - chosenX) / (right - left), (y - chosenY) / (top - bottom));
  };
  const near = view.points.filter((point) => point !== view.point && distance(point) <= NEAR);
  return near.sort((one, other) => distance(one) - distance(other));
}

// Return the points to draw, and how many of those in view are left out. The chosen run is the last to lose any.
function drawnPoints(view) {
  if (view.points.length <= MOST_DRAWN_POINTS) return { drawn: view.points, leftOut: 0 };
  const inView = view.points.filter((point) => !view.zoom || isInside(view.zoom, positionOf(view, point)));
  const step = Math.ceil(inView.length / MOST_DRAWN_POINTS);
  const wholeRun = view.point.run.points.length <= MOST_DRAWN_POINTS / 3 ? view.point.run : null;
  const drawn = inView.filter((point, index) => index % step === 0 || point === view.point || point.run === wholeRun);
  return { drawn, leftOut: inView.length - drawn.length };
}

function staircase(positions, name, line) {
  return trace(positions, { name, mode: "lines", line: { shape: "hv", ...line } });
}

function referenceTraces({ instance, x, y }) {
  const { points } = instance.reference;
  const line = { color: "#000", width: 1.5 };
  if (!points.length) return [];
  if (instance.objectives.length === 1) {
    const ends = [0.5, 0.5 - instance.settings.length].map((height) => [points[0][0], height]);
    return [staircase(ends, "reference", line)];
  }
  const positions = points.map((values) => [values[x], values[y]]);
  if (instance.objectives.length === 2 && instance.objectives[x].isCount) {
    // Each step spans the whole width in which the settings stand side by side.
    const steps = positions.flatMap(([count, value]) => [-0.5, 0.5].map((offset) => [count + offset, value]));
    return [staircase(steps, "reference", line)];
  }
  if (instance.objectives.length === 2 && points.length > 1) return [staircase(positions, "reference", line)];
  const marker = { symbol: "cross-thin", size: points.length > 1 ? 5 : 16, line: { color: "#000", width: 1 } };
  return [trace(positions, { name: "reference", mode: "markers", marker })];
}

// A median is that of all the runs of a setting, so it is not shown beside only some of them.
function shownMedians({ instance, runs, seeds, only }) {
  if (seeds || only) return [];
  return instance.medians.filter(({ setting }) => runs.some((run) => run.setting === setting));
}

function settingTrace(view, setting, points, size) {
  const { colour, symbol } = markOf(setting);
  return trace(
    points.map((point) => positionOf(view, point)),
    {
      name: "points",
      mode: "markers",
      marker: {
        symbol,
        size,
        opacity: 0.75,
        color: points.map((point) => (point.exceedsFleet ? "#fff" : colour)),
        line: { color: colour, width: 1 },
      },
      customdata: points.map((point) => view.instance.runs.indexOf(point.run) + "/" + point.number),
      hoverinfo: "text",
      hovertext: points.map((point) => tooltip([runName(point.run), ...valueTexts(view.instance, point)])),
      hoverlabel: { bgcolor: "#fff", bordercolor: colour, font: { color: "#1c1c1c" } },
    },
  );
}

function axisLayout(objective, index, view) {
  if (!objective) return { visible: false };
  const values = view.points.map((point) => point.values[index]);
  // Plotly would put ticks at fractions of a count, unless there are many counts.
  const hasFewCounts = objective.isCount && values.every((value) => Math.abs(value - values[0]) < 8);
  const isZoomedOut = view.zoom && view.zoom[index === view.x ? 1 : 3] - view.zoom[index === view.x ? 0 : 2] > 20;
  return {
    title: { text: plotlyText(objective.name), standoff: 8 },
    automargin: true,
    dtick: hasFewCounts && !isZoomedOut ? 1 : undefined,
    exponentformat: "none",
    gridcolor: "#e8e8e8",
    zeroline: false,
  };
}

function drawChart(view) {
  const { instance, x, y, point } = view;
  const { drawn, leftOut } = drawnPoints(view);
  const size = drawn.length > MOST_LARGE_MARKERS ? 5 : 9;
  const traces = [];
  for (const setting of instance.settings) {
    const ofSetting = drawn.filter(({ run }) => run.setting === setting);
    if (ofSetting.length) traces.push(settingTrace(view, setting, ofSetting, size));
  }
  for (const { setting, points } of shownMedians(view)) {
    traces.push(staircase(points, "median", { color: markOf(setting).colour, width: 2 }));
  }
  traces.push(...referenceTraces(view));
  if (point) traces.push(ringTrace(positionOf(view, point), 20, "rgba(0,0,0,0)"));
  const layout = {
    xaxis: axisLayout(instance.objectives[x], x, view),
    yaxis: axisLayout(instance.objectives[y], y, view),
    margin: { l: 10, r: 10, t: 32, b: 10 },
  };
  plot(part("chart"), traces, layout, view.zoom, {
    onClick: (key) => {
      const [run, number] = key.split("/").map(Number);
      choosePoint(shown.instance.runs[run].points.find((candidate) => candidate.number === number));
    },
    onZoom: (zoom) => go({ zoom }),
  });
  part("key").textContent = chartKey(view).join(" ");
  part("left-out").textContent = omissions(view, drawn.length, leftOut).join(" ");
}

function chartKey(view) {
  const { instance, x, y, points } = view;
  const sentences = ["Each mark is a solution on the Pareto front of one run. Lower and further left is better."];
  if (instance.objectives.length === 1) sentences[0] = "Each mark is the solution of one run. Further left is better.";
  if (instance.reference.points.length) sentences.push(`The reference, in black, is the ${instance.reference.name}.`);
  if (shownMedians(view).length) {
    sentences.push("A coloured line is a setting's median attainment surface, which half of its runs reach.");
  }
  if (points.some((point) => point.exceedsFleet)) {
    sentences.push("A hollow mark uses more vehicles than the instance has.");
  }
  for (const objective of new Set([instance.objectives[x], instance.objectives[y]])) {
    if (objective?.meaning) sentences.push(`The axis “${objective.name}” is ${objective.meaning}.`);
  }
  return sentences;
}

// Return a sentence on each thing that the chart does not show.
function omissions({ instance, runs, points }, drawnCount, leftOut) {
  const sentences = [];
  if (!runs.length) sentences.push("No run on this instance passes the filters.");
  const failed = runs.filter((run) => run.failed).length;
  if (failed) sentences.push(`${counted(failed, "run")} failed.`);
  const unsolved = runs.filter((run) => !run.failed && !run.frontSize).length;
  if (unsolved) sentences.push(`${counted(unsolved, "run")} found no solution.`);
  const found = runs.reduce((sum, run) => sum + run.frontSize, 0);
  if (found > points.length) {
    const held = points.length.toLocaleString("en");
    sentences.push(`Long fronts are thinned: the page holds ${held} of these runs' ${counted(found, "point")}.`);
  }
  if (leftOut) {
    const counts = `${drawnCount.toLocaleString("en")} of the ${counted(drawnCount + leftOut, "point")}`;
    sentences.push(`Only ${counts} in view are drawn. Zoom in, or show fewer runs, to see them all.`);
  }
  const { points: drawnReference, size } = instance.reference;
  if (size > drawnReference.length) {
    sentences.push(`The reference is drawn with ${drawnReference.length} of its ${counted(size, "point")}.`);
  }
  return sentences;
}
