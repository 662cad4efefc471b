// The timeline: a lane for each vehicle, with a block for each stop that can be chosen and dragged.

import {$, arrange, fill, isPhone, make} from "./dom.js";
import {acceptDrops} from "./drag.js";
import {announce} from "./messages.js";
import {plan, routeOf} from "./plans.js";
import {brokenOnRoute, loadBar, tinted} from "./rows.js";
import {followPointer, mark, pointed, selectNothing, selectStop, selectVehicle, selection} from "./selection.js";
import {on} from "./state.js";

const LEAST_NUMBERED_PX = 13;
const MOST_ZOOM = 16;
const KEY = {drive: "driving", block: "at a stop", waiting: "waiting", parking: "parking", walking: "walking", reload: "reload", break: "break", broken: "rule broken", window: "window"};

const lanes = $("lanes"), windows = element("div", "windows");
let clock, span = {}, zoom = 1, drawn = new Map();  // by vehicle: {node, route, look}

const labelWidth = () => (isPhone() ? 88 : 132);
const x = time => Math.max(0, Math.min(span.width, (time - span.start) / (span.end - span.start) * span.width));
const blockOf = id => lanes.querySelector(`[data-stop="${CSS.escape(id)}"]`);

function bar(className, from, to, ...children) {
  const made = element("i", className, ...children);
  Object.assign(made.style, {left: `${x(from)}px`, width: `${x(to) - x(from)}px`});
  return made;
}

function callNodes(call) {
  return callBars(call).filter(([from, to, kind]) => kind !== "waiting" || to - from > (call.service_s ?? call.reload_s)).map(([from, to, kind]) => {
    if (kind !== "service" && kind !== "late") return bar(kind, from, to);
    const flags = [plan.broken.has(call.id) ? "broken" : kind === "late" && "late", plan.locked.stops.has(call.id) && "locked"].filter(Boolean);
    const made = bar(`block ${flags.join(" ")}`, from, to, x(to) - x(from) >= LEAST_NUMBERED_PX && String(call.number));
    made.title = joined(`${call.number}. ${stopTitle(call)}`, timeSpan(doorTime(call), call.leave, plan.summary.depart), call.windows.length && `window ${windowsText(call)}`);
    made.dataset.stop = call.id;
    return made;
  });
}

function lane(vehicle) {
  const route = routeOf(vehicle), old = drawn.get(vehicle), broken = brokenOnRoute(vehicle), isLocked = plan.locked.vehicles.has(vehicle);
  const look = JSON.stringify([span, broken, isLocked, route?.stops.map(stop => plan.locked.stops.has(stop.id))]);
  if (old && old.route === route && old.look === look) return old;
  const bars = route ? [
    bar("drive", epoch(route.start), epoch(route.end)), ...route.calls.flatMap(callNodes), ...route.breaks.map(rest => bar("break", epoch(rest.start), epoch(rest.end))),
  ] : [];
  const label = make("div", `label ${broken.length ? "trouble" : ""} ${isLocked ? "icon-locked" : ""}`, {title: joined(vehicleTitle(vehicle), route && routeFacts(route))},
    element("span", "", vehicleTitle(vehicle)), route && loadBar(route));
  const node = tinted(make("div", `lane ${route ? "" : "idle"}`, {ariaHidden: "true"}, label, element("div", "track", ...bars)), vehicle);
  node.dataset.vehicle = vehicle;
  return {node, route, look};
}

function axis() {
  const step = [300, 900, 1800, 3600, 7200, 14400, 43200].find(each => x(span.start + each) > 64) ?? 86400, ticks = [];
  const offset = clock.offsetAt(span.start), first = Math.ceil((span.start + offset) / step) * step - offset;
  for (let time = first; x(time) < span.width - 36; time += step) ticks.push(bar("", time, time, clock.label(time)));
  Object.entries({step: x(span.start + step), first: x(first), track: span.width, label: labelWidth()})
    .forEach(([name, pixels]) => lanes.style.setProperty(`--${name}`, `${pixels}px`));
  lanes.style.setProperty("--lanes", plan.vehicles.length);
  return make("div", "lane axis", {ariaHidden: "true"}, element("div", "label"), element("div", "track", ...ticks));
}

// The hours shown only grow while a plan is edited, so that the blocks stay where they were.
function render() {
  if (!plan || !lanes.clientWidth) return;
  clock = dayClock(plan);
  span = {
    start: Math.min(span.start ?? Infinity, Math.floor((clock.start - 60) / 300) * 300),
    end: Math.max(span.end ?? 0, Math.ceil((clock.end + 120) / 300) * 300),
    width: (lanes.clientWidth - labelWidth()) * zoom,
  };
  drawn = new Map(plan.vehicles.map(vehicle => [vehicle, lane(vehicle)]));
  arrange(lanes, [windows, axis(), ...[...drawn.values()].map(({node}) => node)]);
  const used = Object.entries(KEY).filter(([kind]) => kind === "window" || lanes.querySelector(`i.${kind}`));
  fill($("timeline-key"), ...used.map(([kind, name]) => element("span", "", element("i", kind), name)));
  [$("zoom-out").disabled, $("zoom-in").disabled] = [zoom === 1, zoom === MOST_ZOOM];
  markSelection();
}

// The windows of the stop in hand lie behind all the lanes, to show where it could go.
function showWindows() {
  const stop = plan.byId.get(pointed.stop !== null && !document.body.matches(".dragging") ? pointed.stop : selection.lead);
  const bars = stop ? windowBars({start: plan.summary.depart, ...stop}, clock) : [];
  fill(windows, ...bars.map(([from, to, kind]) => bar(kind === "window" ? "window" : "allowance", from, to)));
}

function markSelection() {
  if (!drawn.size) return;
  mark(lanes, "selected", [...selection.stops.map(blockOf), drawn.get(selection.vehicle)?.node]);
  showWindows();
}

function reveal() {
  const node = selection.lead === null ? drawn.get(selection.vehicle)?.node.firstChild : blockOf(selection.lead);
  node?.scrollIntoView({block: "nearest", inline: "nearest"});
}

function setZoom(factor) {
  const middle = (lanes.clientWidth - labelWidth()) / 2, centre = (lanes.scrollLeft + middle) * factor;
  zoom *= factor;
  render();
  lanes.scrollLeft = centre - middle;
  reveal();
}

lanes.addEventListener("click", event => {
  const {stop} = event.target.dataset, vehicle = event.target.closest("[data-vehicle]")?.dataset.vehicle;
  if (stop !== undefined) selectStop(stop, "timeline", event);
  else if (vehicle === undefined || vehicle === selection.vehicle) selectNothing();
  else selectVehicle(vehicle, "timeline");
});

// Left and right go along a route, with the vehicle itself before its first stop. Up and down go to the same time on another.
lanes.addEventListener("keydown", event => {
  const [across, down] = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]}[event.key] ?? [];
  if (across === undefined || event.altKey || event.ctrlKey || event.metaKey || !plan.routes.length) return;
  event.preventDefault();
  const routes = plan.vehicles.map(routeOf).filter(Boolean), from = plan.vehicleOf.has(selection.lead) && plan.byId.get(selection.lead);
  const rank = routes.findIndex(({vehicle}) => vehicle === (plan.vehicleOf.get(selection.lead) ?? selection.vehicle));
  const route = routes[Math.max(0, Math.min(routes.length - 1, rank + down))], gap = stop => Math.abs(epoch(stop.start) - epoch(from.start));
  const stop = across ? route.stops[Math.min(route.stops.length, (from.number ?? 0) + across) - 1] : from && route.stops.toSorted((one, other) => gap(one) - gap(other))[0];
  if (stop) selectStop(stop.id, "timeline");
  else selectVehicle(route.vehicle, "timeline");
  reveal();
  announce(`${vehicleTitle(route.vehicle)}, ${stop ? `stop ${stop.number}, ${stopTitle(stop)}, ${clockTime(doorTime(stop), plan.summary.depart)}` : routeFacts(route)}`);
});

acceptDrops(lanes, (under, pointerX) => {
  const node = under.closest("[data-vehicle]");
  if (!node) return null;
  const {vehicle} = node.dataset, stops = routeOf(vehicle)?.stops;
  if (!stops || under.closest(".label")) return {vehicle, node};
  const box = node.lastChild.getBoundingClientRect(), left = stop => box.left + x(epoch(doorTime(stop))), right = stop => box.left + x(epoch(doorTime(stop)) + stop.service_s);
  const index = stops.findLastIndex(stop => (left(stop) + right(stop)) / 2 < pointerX), at = index < 0 ? left(stops[0]) - 3 : right(stops[index]);
  return {vehicle, after: stops[index]?.id ?? null, line: [at, box.top - 2, 3, box.height + 4]};
});

$("zoom-in").onclick = () => setZoom(2);
$("zoom-out").onclick = () => setZoom(0.5);
$("taller").onclick = () => ($("taller").ariaPressed = $("timeline").classList.toggle("tall"));

followPointer(lanes);
new ResizeObserver(() => requestAnimationFrame(render)).observe(lanes);
on("plan", isNew => {
  if (isNew) [span, zoom, drawn] = [{}, isPhone() ? 2 : 1, new Map()];
  render();
});
on("moved", reveal);
on("selection", source => {
  markSelection();
  if (source !== "timeline" && source !== "drag") reveal();
});
on("pointed", () => {
  if (!drawn.size) return;
  mark(lanes, "pointed", [pointed.stop === null ? drawn.get(pointed.vehicle)?.node : blockOf(pointed.stop)]);
  showWindows();
});
