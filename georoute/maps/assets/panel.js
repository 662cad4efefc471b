// A plan's side panel.

const SURE = 0.8;
const MOST_UNFOLDED = 8;

// The marks that need explaining, if the plan has them.
function marksKey({routes, unassigned}) {
  const calls = routes.flatMap(route => route.calls);
  const entries = [
    [calls.some(isReload), "reload", "reloads"],
    [calls.some(call => !isReload(call) && call.collect), "collect", "collect"],
    [calls.some(call => call.pickup_at), "receive", "drop what was collected"],
    [calls.some(call => call.pickup_at), "pair", "from where to where"],
    [calls.some(call => call.late_s), "late", "late"],
    [calls.some(isInDoubt), "doubt", "address placed roughly"],
    [unassigned.some(stop => candidatesOf(stop).length), "candidate", "where a stop that is left out may be"],
    [unassigned.some(isSkipped), "skipped", "skipped"],
  ].filter(([isUsed]) => isUsed).map(([, mark, name]) => element("span", "", element("i", `gr-mark-${mark}`), name));
  return entries.length > 0 && element("div", "gr-marks", ...entries);
}

function totalsSection(data, view) {
  const {title, summary} = data;
  const colouring = element("select", "", element("option", "", "Colour by vehicle"), element("option", "", "Colour by congestion"));
  const legend = colourScale(CONGESTION_COLOURS, CONGESTION_LABELS, "");
  legend.append(element("p", "", "Driving time above free flow"));
  Object.assign(colouring, {ariaLabel: "Colours", onchange() {
    legend.hidden = colouring.selectedIndex === 0;
    view.colourByCongestion(!legend.hidden);
  }});
  legend.hidden = true;
  return element("header", "",
    element("h1", "", title),
    element("p", "", longDate(summary.depart), replannedText(summary)),
    element("div", "gr-figures",
      figure(summary.routes, summary.routes === 1 ? "route" : "routes"),
      figure(summary.served, summary.served === 1 ? "stop" : "stops"),
      figure(duration(summary.duration_s), "working"),
      figure(summary.distance_m ? kilometres(summary.distance_m) : duration(summary.driving_s), "driven")),
    walkedText(summary) && element("p", "", `${walkedText(summary)}, along the dotted lines.`),
    costText(summary) && element("p", "", costText(summary)),
    summary.on_time && element("p", "",
      `Each window needs a chance of ${+(100 * summary.on_time).toFixed(4)}%. The lowest is ${+(100 * summary.lowest_on_time).toFixed(1)}%.`),
    element("p", "", `Traffic: ${summary.traffic}. Times are those of ${summary.timezone}.`),
    element("div", "gr-controls", !data.isOnMatrix && colouring, button("gr-button gr-print", () => window.print(), "Print sheets")),
    data.routes.some(hasSteps) && element("p", "gr-with-steps",
      tickBox("with directions", true, isOn => document.body.classList.toggle("gr-no-directions", !isOn))),
    legend, data.hasMap && marksKey(data));
}

function stopRow(stop, day, view) {
  const risk = stop.late_s ? `${lateText(stop)} late` : stop.on_time < SURE && `${percent(stop.on_time)} on time`;
  return row(stop.late_s ? "gr-trouble" : "", () => view.showStop(stop),
    element("span", "gr-number", String(stop.number)),
    element("span", "gr-name", stopTitle(stop), element("small", "", joined(windowsText(stop), tasksText(stop), stop.walking_s && `walk ${stop.walk.distance_m} m`), risk && element("em", "", risk))),
    element("time", "", clockTime(doorTime(stop), day)));
}

function breakRow(rest, route, day) {
  return element("div", "gr-row gr-rest", element("span", "gr-number"), element("span", "gr-name", `${breakText(rest, route)}, until ${clockTime(rest.end, day)}`),
    element("time", "", clockTime(rest.start, day)));
}

// It heads a trip's stops, and shows that trip alone. `reload` is missing for the first trip.
function tripRow(route, reload, day, view) {
  const {trip, leave, loaded} = route.departures[reload ? reload.trip - 1 : 0];
  const facts = reload ? joined(tasksText(reload), `leave ${clockTime(leave, day)}`) : amounts(loaded) && `load ${amounts(loaded)}`;
  return row("gr-trip", () => view.showTrip(route, trip), element("span", "gr-number", reload ? "R" : "★"),
    element("span", "gr-name", element("b", "", `Trip ${trip}`), reload && `: reload at ${stopTitle(reload)}`, element("small", "", facts)),
    element("time", "", clockTime(reload ? reload.start : leave, day)));
}

function routeTools(route, view, showDirections) {
  const link = Object.assign(element("a", "gr-link", "Driver's sheet"), {href: sheetAddress(route), onclick(event) {
    event.preventDefault();
    view.showSheet(route);
  }});
  return element("div", "gr-tools", hasSteps(route) && tickBox("Directions", false, showDirections), link);
}

function routeSection(route, day, view) {
  const section = element("details", "gr-route", element("summary", "", swatch(route.colour),
    element("span", "gr-name", element("time", "", timeSpan(route.start, route.end, day)),
      element("b", "", vehicleTitle(route.vehicle)), element("small", "", routeFacts(route)))));
  // Rows are made when first shown: a big plan has thousands.
  route.unfold = open => {
    section.open = open;
    if (!open || section.children.length > 1) return;
    if (bringBackText(route)) section.append(element("div", "gr-row gr-rest", bringBackText(route)));
    if (route.departures.length > 1) section.append(tripRow(route, null, day, view));
    const items = agenda(route), rows = items.map(item => (item.isBreak ? breakRow(item, route, day)
      : isReload(item) ? tripRow(route, item, day, view) : stopRow(item, day, view)));
    section.append(...rows);
    section.firstChild.after(routeTools(route, view, isOn => {
      section.querySelectorAll(".gr-steps").forEach(list => list.remove());
      if (!isOn) return view.showStep(null);
      items.forEach((item, index) => rows[index].before(!item.isBreak && stepList(stepsTo(item, route), view.showStep) || ""));
      section.append(stepList(stepsTo(route.finish, route), view.showStep) || "");
    }));
  };
  section.firstChild.addEventListener("click", event => {
    event.preventDefault();
    view.showRoute(section.open ? null : route);
  });
  return section;
}

// Long lists start folded, so that they do not push the routes out of sight.
function listSection(heading, className, items, mostUnfolded = MOST_UNFOLDED) {
  if (!items.length) return null;
  const rows = items.map(({name, detail, show}) => row(className, show, className && element("span", "gr-number", "!"),
    element("span", "gr-name", element("b", "", name), element("small", "", detail))));
  const list = element("details", "gr-list", element("summary", "", element("h2", className ? "" : "gr-plain", heading)), ...rows);
  list.open = items.length <= mostUnfolded;
  return element("section", "", list);
}

function panel(data, view) {
  const {byId} = data, tooLate = new Set(data.violations.filter(({rule}) => rule === "window").map(({id}) => id));
  const leftOut = data.unassigned.filter(stop => !isSkipped(stop)), skipped = data.unassigned.filter(isSkipped);
  const late = data.routes.flatMap(({vehicle, stops}) => stops.filter(stop => stop.late_s && !tooLate.has(stop.id))
    .map(stop => ({id: stop.id, detail: `${vehicleTitle(vehicle)}, stop ${stop.number}: ${lateText(stop)} late`})));
  const item = ({vehicle, id, detail}) => ({
    name: id ? stopTitle(byId.get(id) || {id}) : vehicleTitle(vehicle),
    detail,
    show: () => (byId.has(id) ? view.showStop(byId.get(id)) : view.showRoute(data.routes.find(route => route.vehicle === vehicle))),
  });
  return element("aside", "gr-panel",
    totalsSection(data, view),
    listSection(`${counted(leftOut.length, "stop")} left out`, "gr-trouble", leftOut.map(item)),
    listSection(`${counted(data.violations.length, "rule")} broken`, "gr-trouble", data.violations.map(item)),
    listSection(`${counted(late.length, "stop")} late, as allowed`, "", late.map(item), MOST_UNFOLDED / 4),
    listSection(`${counted(skipped.length, "optional stop")} skipped`, "", skipped.map(item), MOST_UNFOLDED / 4),
    listSection(counted(data.changes.length, "change"), "", data.changes.map(item)),
    element("section", "", ...data.routes.map(route => routeSection(route, data.summary.depart, view))));
}
