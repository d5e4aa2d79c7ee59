// Unpacks the data that explorer.py describes. page.py joins the scripts of this folder into one, with this file first.
"use strict";

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const palette = JSON.parse(document.getElementById("explorer-palette").textContent);

function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

// Return the instance of an entry of `data.instances`. Each of its runs has its `points`. Each point has its `run`, its
// `values` in the order of the objectives, and its `stops`, which are empty if the page does not hold its routes.
async function loadInstance(entry) {
  const { points: columns, ...instance } = await unpacked(entry.fronts).json();
  const StopArray = instance.stopBytes === 1 ? Uint8Array : Uint16Array;
  const stops = new StopArray(await unpacked(entry.stops).arrayBuffer());
  let row = 0;
  let firstStop = 0;
  for (const run of instance.runs) {
    run.points = [];
    for (const end = row + run.pointCount; row < end; row++) {
      run.points.push({
        run,
        number: columns.numbers[row],
        values: columns.values.map((column) => column[row]),
        vehicles: columns.vehicles[row],
        exceedsFleet: Boolean(columns.exceedsFleet[row]),
        stops: stops.subarray(firstStop, firstStop + columns.stopCounts[row]),
      });
      firstStop += columns.stopCounts[row];
    }
  }
  const settings = [...new Set(instance.runs.map((run) => run.setting))];
  return { ...instance, name: entry.name, stops, settings };
}

// Return the first of the items with the least cost, or undefined if there are none.
function leastBy(items, cost) {
  return items.reduce((best, item) => (cost(item) < cost(best) ? item : best), items[0]);
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function writtenValue(objective, value) {
  return objective.isCount || Math.abs(value) < 10 ? String(value) : value.toFixed(2);
}

function writtenScore(score) {
  return score === null ? "none" : score.toFixed(4);
}

function runName(run) {
  return run.seed === null ? data.settings[run.setting] : `${data.settings[run.setting]}, seed ${run.seed}`;
}

// Return a text for each objective, such as "8 vehicles" and "distance 617.10".
function valueTexts(instance, point) {
  return instance.objectives.map((objective, index) => {
    const value = point.values[index];
    if (objective.name === "vehicles") return counted(value, "vehicle");
    return `${objective.name} ${writtenValue(objective, value)}`;
  });
}
