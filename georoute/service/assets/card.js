// The card over the map: the facts of what is chosen, and what can be done with it.

import {$, action, folded, isPhone, make, refill, sentence} from "./dom.js";
import {printRoutes} from "./downloads.js";
import {isLocked, leaveOut, movePin, moveStops, titleOf, toggleLock} from "./edits.js";
import {fit, map} from "./map.js";
import {askWhereTo} from "./move-dialog.js";
import {rounded, showPin} from "./pin.js";
import {zoomToSelection} from "./plan-map.js";
import {plan, routeOf} from "./plans.js";
import {brokenOnRoute} from "./rows.js";
import {selectNothing, selectStop, selection} from "./selection.js";
import {on, state} from "./state.js";

let pin = null;  // while one is being moved
const showStep = stepMark(map, fit);
const isOpen = {Details: !isPhone()};  // by title, from one stop to the next

const linkTo = (id, text) => (plan.byId.has(id) ? button("gr-link", () => selectStop(id, "card"), text) : text);
const trouble = ({detail}) => element("p", "trouble", sentence(detail));
const lockButton = noun => action(`${isLocked(selection) ? "Unlock" : "Lock"}${noun}`, "lock", () => toggleLock({...selection}));

function part(title, content) {
  const made = folded(title, isOpen[title] ?? false, content);
  made.ontoggle = () => (isOpen[title] = made.open);
  return made;
}

function factsTable(facts) {
  const rows = facts.filter(([, value]) => value).map(([name, value]) => element("tr", "", element("th", "", name), element("td", "", value)));
  return part("Details", element("table", "", ...rows));
}

function endPin() {
  pin?.remove();
  pin = null;
}

function startPin(stop) {
  if ($("workspace").matches(".with-timeline")) $("show-timeline").click();  // on a phone it covers the map
  const start = {...stop, ...candidatesOf(stop)[0]};
  pin = showPin(start, () => {});
  map.setView(pin.getLatLng(), Math.max(map.getZoom(), isPlaced(start) ? 16 : 0), {animate: false});
  render();
  pin.getElement().focus();
}

function pinParts(stop) {
  const finish = position => {
    endPin();
    render();
    if (position) movePin(stop.id, position);
  };
  const keep = () => finish(rounded(pin.getLatLng()));
  pin.getElement().onkeydown = event => event.key === "Enter" && keep();
  return [
    element("p", "", "Drag the pin, click the map, or use the arrow keys."),
    element("div", "actions", action("Keep this position", "pin", keep, "primary"), action("Cancel", "pin", () => finish(null))),
  ];
}

function stopParts(stops) {
  const stop = stops.length === 1 && plan.byId.get(stops[0]), isServed = stops.some(id => plan.vehicleOf.has(id));
  if (pin) return pinParts(stop);
  const route = routeOf(plan.vehicleOf.get(stop.id)), steps = route ? stepsTo(stop, route) : [], needsPin = stop && !isPlaced(stop) && !plan.isOnMatrix;
  const candidates = candidatesOf(stop).map(({address, lat, lon}, rank) => action(address, `candidate-${rank}`, () => movePin(stop.id, [lat, lon]), "candidate"));
  return [
    ...(plan.broken.get(stop.id) ?? []).map(trouble),
    stop && factsTable(stopFacts(stop, route, plan.summary.depart, linkTo)),
    steps.length > 0 && part("Directions to it", stepList(steps, showStep)),
    candidates.length > 0 && element("div", "candidates", element("small", "", "Is it one of these?"), ...candidates),
    element("div", "actions",
      !needsPin && action("Move…", "move", () => askWhereTo(stops)),
      !needsPin && action("Best place", "best", () => moveStops(stops)),
      isServed && lockButton(""),
      isServed && action("Leave out", "leave", () => leaveOut(stops)),
      stop && !plan.isOnMatrix && action(needsPin ? "Set its pin" : "Move pin", "pin", () => startPin(stop))),
  ];
}

function vehicleParts(vehicle) {
  const route = routeOf(vehicle);
  if (!route) return [element("p", "", "This vehicle is not used. Move a stop to it to give it a route.")];
  return [
    ...brokenOnRoute(vehicle).filter(each => !each.id).map(trouble),
    factsTable([
      ["Out", timeSpan(route.start, route.end, plan.summary.depart)],
      ["Working", duration(epoch(route.end) - epoch(route.start))],
      ["Driving", joined(duration(route.legs.reduce((sum, leg) => sum + leg.driving_s, 0)), route.distance_m && kilometres(route.distance_m))],
      ["Walking", walkedText(route)],
      ["Stops", String(route.stops.length)],
      ["Reloads", route.departures.length > 1 && String(route.departures.length - 1)],
      [loadVaries(route) ? "Peak load" : "Load", amounts(route.load, route.capacity)],
    ]),
    element("div", "actions", lockButton(" route"), action("Zoom to it", "zoom", zoomToSelection), action("Print its sheet", "print", () => printRoutes([route], true))),
  ];
}

function render() {
  const {stops, vehicle} = selection, hadFocus = $("card").contains(document.activeElement);
  $("card").hidden = !plan || state.tab !== "routes" || (!stops.length && vehicle === null);
  if (!$("card").hidden) {
    const parts = stops.length ? stopParts(stops) : vehicleParts(vehicle);
    const close = make("button", "quiet icon-close", {name: "close", ariaLabel: "Choose nothing", onclick: selectNothing});
    refill($("card"), element("header", "", element("h2", "", stops.length ? titleOf(stops) : vehicleTitle(vehicle)), close),
      element("div", "scrolling", ...parts.slice(0, -1)), parts.at(-1));
  }
  if (hadFocus && ($("card").hidden || !$("card").contains(document.activeElement))) $("table").querySelector("[tabindex='0']")?.focus({preventScroll: true});
}

on("plan selection tab closed", () => {
  endPin();
  showStep(null);
  render();
});
