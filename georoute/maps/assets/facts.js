// What is said of a plan's stops, reloads and routes. A route's calls are its stops and reloads, in driving order.

const isReload = call => "at" in call;
const isSkipped = stop => stop.reason === "not_worth_it";
const lateText = stop => duration(Math.max(60, stop.late_s));
const loadVaries = route => route.calls.some(call => isReload(call) || call.collect);
const hasBreakAfter = (stop, route) => route.breaks.some(rest => rest.at === stop.id && epoch(rest.start) >= epoch(stop.start));
const replannedText = summary => summary.now && `, re-planned at ${summary.now.slice(11, 16)}`;
const cost = amount => amount.toLocaleString("en-GB", {maximumFractionDigits: 2});

// The calls and the breaks. A break that comes before a service is listed before its stop.
function agenda(route) {
  return [...route.calls, ...route.breaks.map(rest => ({...rest, isBreak: true}))].sort((one, other) => epoch(one.start) - epoch(other.start));
}

// Where a break is taken matters: it may be the wait for a window that it fills.
function breakText(rest, route) {
  const call = route.calls.find(each => epoch(each.arrive) <= epoch(rest.start) && epoch(rest.end) <= epoch(each.leave));
  if (!call) return "Break";
  const when = epoch(rest.start) < epoch(call.start) ? "before" : "after";
  return isReload(call) ? `Break at ${stopTitle(call)}, ${when} reloading` : `Break at stop ${call.number}, ${when} serving it`;
}

const bringBackText = route => route.bring_back.length > 0 && `Do not deliver, but bring back: ${route.bring_back.join("; ")}.`;

function tasksText(call) {
  const [off, on] = isReload(call) ? ["unload", "load"] : ["drop", "collect"];
  return joined(call.drop && `${off} ${call.drop}`, call.collect && `${on} ${call.collect}`);
}

// `linkTo` makes a text lead to the stop with some id.
function stopFacts(stop, route, day, linkTo) {
  const loads = route ? [
    ["Drop", stop.drop && linkTo(stop.pickup_at, stop.drop)],
    ["Collect", stop.collect && linkTo(stop.deliver_to, stop.collect)],
    ["Leaves with", loadVaries(route) && amounts(stop.load, route.capacity)],
  ] : [
    ["Load", amounts(stop.demand)],
    ["Loaded at", stop.pickup_at && linkTo(stop.pickup_at, stop.pickup_at)],
    ["Pickup", stop.pickup && amounts(stop.pickup)],
  ];
  return [
    ["Vehicle", route && `${route.vehicle}, stop ${stop.number}${route.departures.length > 1 ? `, trip ${stop.trip}` : ""}`],
    ["Id", stop.name && stop.id],
    ...addressFacts(stop),
    ["Window", windowsText(stop) + (stop.windows.length && stop.allow_late_min ? `; up to ${stop.allow_late_min} min late` : "")],
    ["Arrive", stop.arrive && clockTime(stop.arrive, day)],
    ["9 days in 10", stop.arrive_p90 > stop.arrive && `by ${clockTime(stop.arrive_p90, day)}`],
    ["Parking", stop.parking_s && duration(stop.parking_s)],
    ["On foot", walkText(stop)],
    ["At the door", stop.walk && clockTime(stop.at_door, day)],
    [stop.walk ? "Leave" : "Service", stop.start && (stop.walk ? clockTime(stop.leave, day) : timeSpan(stop.start, stop.leave, day)) + (hasBreakAfter(stop, route) ? ", with a break" : "")],
    ["On time", stop.windows.length > 0 && stop.on_time !== undefined && `${percent(stop.on_time)} likely`],
    ["Late by", stop.late_s && lateText(stop) + (stop.late_cost ? `, which costs ${cost(stop.late_cost)}` : "")],
    ...loads,
    ["Goods ready", stop.ready && timeOfDay(stop.ready)],
    ["Only vehicle", stop.only_vehicle?.join(", ")],
    ["In its route", stop.route_position],
    ["From road", !stop.walk && stop.from_road_m > 50 && `${stop.from_road_m} m`],
    [isSkipped(stop) ? "Skipped" : "Left out", stop.detail],
    ...stop.own,
  ];
}

function reloadsAt(depot, routes) {
  const reloads = routes.flatMap(route => route.calls.filter(call => call.at === depot.id).map(reload => ({route, reload})));
  return reloads.sort((one, other) => epoch(one.reload.arrive) - epoch(other.reload.arrive));
}

function depotFacts(depot, routes, day) {
  const fact = ({route, reload}) => [timeSpan(reload.arrive, reload.leave, day), joined(`${vehicleTitle(route.vehicle)} reloads`, tasksText(reload))];
  return [["Id", depot.id], ...addressFacts(depot), ...reloadsAt(depot, routes).map(fact)];
}

function routeFacts(route) {
  const load = amounts(route.load, route.capacity), reloads = route.departures.length - 1;
  return joined(counted(route.stops.length, "stop"), reloads && counted(reloads, "reload"), route.distance_m && kilometres(route.distance_m),
    walkedText(route), load && `${loadVaries(route) ? "peak load" : "load"} ${load}`);
}

function costText(summary) {
  const parts = [[summary.late_cost, "lateness"], [summary.skip_cost, "stops left out"]].filter(([amount]) => amount);
  const isInSeconds = Math.abs(summary.cost - summary.late_cost - summary.skip_cost - summary.duration_s) < 0.5;
  return parts.length > 0 && `Cost ${cost(summary.cost)}${isInSeconds ? " in seconds of work" : ""}, with ${parts.map(([amount, name]) => `${cost(amount)} for ${name}`).join(" and ")}.`;
}

// What the vehicle is doing at a time, and what it has on board.
function statusText(route, time) {
  if (time < epoch(route.start) || time >= epoch(route.end)) return "";
  const next = route.calls.find(call => time < epoch(call.leave)), load = route.calls.findLast(call => epoch(call.leave) <= time)?.load;
  const onBoard = amounts(load || route.departures[0].loaded, route.capacity);
  return joined(activity(route, next, time), onBoard && `load ${onBoard}`);
}

function activity(route, call, time) {
  if (route.breaks.some(rest => epoch(rest.start) <= time && time < epoch(rest.end))) return "Break";
  if (!call) return "Driving to the end";
  const where = isReload(call) ? stopTitle(call) : `stop ${call.number}`, sinceStart = time - epoch(doorTime(call));
  if (time < epoch(call.arrive)) return `Driving to ${where}`;
  if (time < epoch(call.arrive) + call.parking_s) return `Parking at ${where}`;
  if (walkSpans(call).some(([from, to]) => from <= time && time < to)) return `Walking ${sinceStart < 0 ? "to" : "back from"} ${where}`;
  if (sinceStart < 0 || sinceStart >= (call.reload_s ?? call.service_s)) return `Waiting at ${where}`;
  return isReload(call) ? `Reloading at ${where}` : `Serving ${where}`;
}
