// Draws the schedule of a solution as a table, in which each stop has its times and a bar on a common time axis.

// Append a bar for a period to a row's `track`. `span` is the period that the whole track stands for.
function addBar(track, span, from, to, kind) {
  const percent = (time) => 100 * Math.min(Math.max((time - span.from) / (span.to - span.from || 1), 0), 1);
  add(track, "span", { class: kind, style: `left: ${percent(from)}%; width: ${percent(to) - percent(from)}%` });
}

function dueOf({ times }, visit) {
  return times.due[visit.node] ?? Infinity;
}

function isLate(instance, visit) {
  // The tolerance allows for the travel times, which the page holds with six decimals.
  return visit.start > dueOf(instance, visit) + 1e-4;
}

function writtenWindow(instance, visit) {
  const opens = writtenTime(instance.times, instance.times.ready[visit.node]);
  const due = dueOf(instance, visit);
  return due < Infinity ? `${opens} to ${writtenTime(instance.times, due)}` : `from ${opens}`;
}

function drawVisit(row, { instance, stop }, span, visit, previous) {
  const { times } = instance;
  const written = (time) => writtenTime(times, time);
  const { node } = visit;
  const isCustomer = node !== 0;
  const nameCell = add(row, "td");
  if (isCustomer) addAction(nameCell, `stop-${node}`, stopName(instance, node), () => chooseStop(node));
  else nameCell.textContent = previous ? "back" : "leaves";
  add(row, "td", { class: "n spare" }, isCustomer ? writtenWindow(instance, visit) : "");
  add(row, "td", NUMERIC, previous ? written(visit.arrival) : "");
  add(row, "td", NUMERIC, isCustomer || !previous ? written(visit.start) : "");
  const track = add(row, "td", { class: "track" });
  if (isCustomer) addBar(track, span, times.ready[node], dueOf(instance, visit), "window");
  if (previous) addBar(track, span, previous.leaves, visit.arrival, "driving");
  if (visit.start > visit.arrival) addBar(track, span, visit.arrival, visit.start, "waiting");
  if (isCustomer) addBar(track, span, visit.start, visit.leaves, isLate(instance, visit) ? "service late" : "service");
  // A test reads this attribute to compare the schedule with the checker's.
  row.dataset.start = (times.opening + visit.start) * times.tick;
  row.classList.toggle("chosen", node === stop);
}

function drawTimeline(view, routes) {
  const { instance, stop } = view;
  const schedules = routes.map((route) => scheduleOf(instance, route));
  const span = {
    from: Math.min(...schedules.map((visits) => visits[0].start)),
    to: Math.max(...schedules.map((visits) => visits.at(-1).arrival)),
  };
  part("time-from").textContent = writtenTime(instance.times, span.from);
  part("time-to").textContent = writtenTime(instance.times, span.to);
  part("visits").replaceChildren();
  part("stop").textContent = "";
  schedules.forEach((visits, index) => {
    const style = `--route: ${routeColour(index)}`;
    add(add(part("visits"), "tr", { class: "first", style }), "th", { colspan: 5 }, `Route ${index + 1}`);
    visits.forEach((visit, at) => drawVisit(add(part("visits"), "tr", { style }), view, span, visit, visits[at - 1]));
    const visit = visits.find(({ node }) => node === stop);
    if (visit) part("stop").textContent = describeVisit(instance, visit, index);
  });
  scrollToChosenStop();
}

function describeVisit(instance, visit, routeIndex) {
  const [arrives, starts, leaves] = [visit.arrival, visit.start, visit.leaves].map((time) =>
    writtenTime(instance.times, time),
  );
  return (
    `Customer ${stopName(instance, visit.node)}, on route ${routeIndex + 1}: the vehicle arrives at ${arrives}, ` +
    `starts ${isLate(instance, visit) ? "late " : ""}at ${starts} and leaves at ${leaves}. ` +
    `Time window: ${writtenWindow(instance, visit)}.`
  );
}

// Scroll the schedule, but not the page, until the chosen stop can be seen.
function scrollToChosenStop() {
  const row = part("visits").querySelector(".chosen");
  if (!row) return;
  const box = row.closest(".tall");
  const below = row.getBoundingClientRect().top - box.getBoundingClientRect().top;
  if (below < row.clientHeight || below > box.clientHeight - row.clientHeight) {
    box.scrollTop += below - box.clientHeight / 2;
  }
}
