// Draws the routes of a solution as a map, with the customers' ids.

// The coordinates run from 0 to this value. instance_data.py has the same constant.
const MAP_SIDE = 1000;
const MOST_CUSTOMERS_WITH_LARGE_DOTS = 300;
// These sizes are in pixels.
const SHORTEST_ARC_WITH_ARROW = 30;
const LABEL = { fontSize: 11, letterWidth: 6.5, height: 11 };

// Return the trace of a route. Each arc with room for it has an arrowhead a little past its middle, so that the two
// directions of one road can be told apart.
function routeTrace(corners, colour, width, pixelsPerUnit) {
  const positions = [corners[0]];
  const sizes = [0];
  corners.slice(1).forEach(([toX, toY], index) => {
    const [fromX, fromY] = corners[index];
    if (Math.hypot(toX - fromX, toY - fromY) * pixelsPerUnit >= SHORTEST_ARC_WITH_ARROW) {
      positions.push([fromX + 0.58 * (toX - fromX), fromY + 0.58 * (toY - fromY)]);
      sizes.push(7 + width);
    }
    positions.push([toX, toY]);
    sizes.push(0);
  });
  const marker = { symbol: "arrow", angleref: "previous", size: sizes, opacity: 1, line: { width: 0 } };
  return trace(positions, { name: "route", mode: "lines+markers", line: { color: colour, width }, marker });
}

// Return those of the stops whose ids can be written without covering one another. Earlier stops have priority.
function stopsWithRoom(instance, stops, pixelsPerUnit) {
  const placed = [];
  for (const stop of stops) {
    const [x, y] = instance.coordinates[stop].map((value) => value * pixelsPerUnit);
    const halfWidth = (stopId(instance, stop).length * LABEL.letterWidth) / 2 + 1;
    const covers = (other) =>
      Math.abs(other.x - x) < other.halfWidth + halfWidth && Math.abs(other.y - y) < LABEL.height;
    if (!placed.some(covers)) placed.push({ stop, x, y, halfWidth });
  }
  return placed.map(({ stop }) => stop);
}

function drawMap({ instance, map, stop: chosenStop }, routes) {
  const element = part("map");
  const at = (stop) => instance.coordinates[stop];
  const [left, right, bottom, top] = map ?? [-0.06, 1.06, -0.06, 1.06].map((share) => share * MAP_SIDE);
  const margin = { l: 0, r: 0, t: 28, b: 0 };
  const height = element.clientHeight - margin.t;
  const pixelsPerUnit = Math.min(element.clientWidth / (right - left), height / (top - bottom));
  const customers = routes.flat();
  const inView = customers.filter((stop) => !map || isInside(map, at(stop)));
  const labelled = stopsWithRoom(instance, chosenStop ? [chosenStop, ...inView] : inView, pixelsPerUnit);

  const traces = routes.map((route, index) => {
    const width = route.includes(chosenStop) ? 4 : 1.8;
    return routeTrace([0, ...route, 0].map(at), routeColour(index), width, pixelsPerUnit);
  });
  traces.push(
    trace([at(0)], { name: "depot", mode: "markers", marker: { symbol: "square", size: 12, color: "#000" } }),
    trace(customers.map(at), {
      name: "customers",
      mode: "markers",
      marker: { size: customers.length > MOST_CUSTOMERS_WITH_LARGE_DOTS ? 3 : 6, color: "#333" },
      customdata: customers,
      hoverinfo: "text",
      hovertext: customers.map((stop) => tooltip([stopName(instance, stop)])),
    }),
    trace(labelled.map(at), {
      name: "ids",
      mode: "text",
      text: labelled.map((stop) => plotlyText(stopId(instance, stop))),
      textposition: "top center",
      textfont: { size: LABEL.fontSize, shadow: "auto" },
    }),
  );
  // This ring lies under all else, and is large enough to hold the id.
  if (chosenStop) traces.unshift(ringTrace(at(chosenStop), 40, "#fff0b8"));
  const layout = { xaxis: { visible: false }, yaxis: { visible: false, scaleanchor: "x" }, margin };
  plot(element, traces, layout, map, { onClick: chooseStop, onZoom: (zoom) => go({ map: zoom }) });
  const hint = labelled.length < inView.length ? " Zoom in for the numbers that have no room." : "";
  part("map-key").textContent = `The square is the depot. Choose a customer to find it in the schedule.${hint}`;
}
