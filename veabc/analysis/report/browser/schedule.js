// Computes the routes and the schedule of a point, from the data that instance_data.py makes.
// Times count from the depot's opening.

const MINUTES_PER_DAY = 1440;

function routesOf(point) {
  const routes = [[]];
  for (const stop of point.stops) {
    if (stop === 0) routes.push([]);
    else routes.at(-1).push(stop);
  }
  return routes.slice(0, -1);
}

function routeColour(index) {
  return palette.routes[index % palette.routes.length];
}

function stopId(instance, stop) {
  return instance.ids?.[stop] ?? String(stop);
}

// Return a stop's id, followed by the name of its place if it has one.
function stopName(instance, stop) {
  const id = stopId(instance, stop);
  const place = instance.placeNames?.[stop];
  return place && place !== id ? `${id} ${place}` : id;
}

// Return a function that gives the travel time of an arc. The page holds only the times of the arcs that its solutions
// use, sorted by origin and then by destination, so those arcs are listed here in the same order.
function travelTimeLookup({ stops, times }) {
  const arcNumber = (from, to) => from * times.ready.length + to;
  const usedArcs = new Set();
  stops.forEach((stop, index) => usedArcs.add(arcNumber(stops[index - 1] ?? 0, stop)));
  const sortedArcs = [...Float64Array.from(usedArcs).sort()];
  const timeOfArc = new Map(sortedArcs.map((arc, index) => [arc, times.travel[index]]));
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
