// The rows of the table: a head for each vehicle, and its stops, reloads and breaks.

import {make, sentence} from "./dom.js";
import {colourOf, plan} from "./plans.js";

const cell = (className, ...children) => make("span", className, {role: "gridcell"}, ...children);
const gridRow = (className, level, ...cells) => make("div", `line ${className}`, {role: "row", ariaLevel: level, tabIndex: -1}, ...cells);
const time = iso => clockTime(iso, plan.summary.depart);

export const brokenOnRoute = vehicle => plan.violations.filter(each => each.vehicle === vehicle);

export function tinted(node, vehicle) {
  node.style.setProperty("--colour", colourOf(vehicle));
  node.style.setProperty("--ink", inkOn(colourOf(vehicle)));
  return node;
}

// L does the same, so these buttons are not stops of the Tab key.
function lockCell(name, isLocked) {
  const label = `${isLocked ? "Unlock" : "Lock"} ${name}`;
  return cell("", make("button", `quiet lock icon-${isLocked ? "locked" : "unlocked"}`, {tabIndex: -1, ariaLabel: label, title: label}));
}

// A bar for the fullest of the vehicle's units.
export function loadBar({load, capacity}) {
  const shares = Object.keys(load).filter(unit => capacity[unit] > 0).map(unit => load[unit] / capacity[unit]);
  if (!shares.length) return null;
  const bar = make("span", `load-bar ${Math.max(...shares) > 1 + 1e-6 ? "over" : ""}`, {title: `Load ${amounts(load, capacity)}`});
  bar.style.setProperty("--share", `${100 * Math.min(1, Math.max(...shares))}%`);
  return bar;
}

const foldCell = () => cell("", make("button", "quiet fold icon-chevron", {tabIndex: -1, ariaLabel: "Fold or unfold"}));

export function vehicleRow(vehicle, route) {
  const title = element("b", "", vehicleTitle(vehicle));
  if (!route) return gridRow("head idle", 1, cell("", swatch(colourOf(vehicle))), cell("what", title, element("small", "", "Not used. Drop a stop here.")));
  const broken = brokenOnRoute(vehicle), own = broken.filter(each => !each.id).map(each => element("small", "trouble", sentence(each.detail)));
  return gridRow("head", 1, foldCell(),
    cell("what", title, broken.length > 0 && element("span", "pill", `${broken.length} broken`), element("small", "", routeFacts({...route, walking_s: 0})), ...own),
    cell("span", element("time", "", timeSpan(route.start, route.end, plan.summary.depart)), loadBar(route)),
    lockCell(`the route of ${vehicleTitle(vehicle)}`, plan.locked.vehicles.has(vehicle)));
}

export function leftOutHead() {
  const count = plan.unassigned.length;
  return gridRow(`head left-out ${count ? "" : "idle"}`, 1, count ? foldCell() : cell(""),
    cell("what", element("b", "", count ? `${counted(count, "stop")} left out` : "No stops left out")));
}

function remarks(stop) {
  const broken = (plan.broken.get(stop.id) ?? []).map(each => element("small", "trouble", sentence(each.detail)));
  if (broken.length) return broken;
  const risk = stop.late_s ? `${lateText(stop)} late, as allowed` : stop.on_time < SURE && `${percent(stop.on_time)} likely to be on time`;
  const doubt = stop.lookup?.doubt, walk = stop.walking_s > 0 && walkText(stop);
  return [risk && element("small", "warning", risk), doubt && element("small", "warning", sentence(doubt)), walk && element("small", "", walk)];
}

export function stopRow(stop) {
  const isServed = plan.vehicleOf.has(stop.id), title = make("span", "name", {title: stopTitle(stop)}, stopTitle(stop));
  const notes = isServed ? remarks(stop) : [element("small", "", sentence(stop.detail))];
  const made = gridRow(`stop ${plan.broken.has(stop.id) ? "broken" : ""}`, 2,
    cell("grip", element("span", `number ${isServed ? shapeOf(stop) : isSkipped(stop) ? "skipped" : "out"}`, isServed ? String(stop.number) : isSkipped(stop) ? "–" : "!")),
    cell("what", title), cell("window", windowsText(stop)), cell("when", isServed && time(doorTime(stop))), cell("load", amounts(stop.demand)),
    isServed ? lockCell(stopTitle(stop), plan.locked.stops.has(stop.id)) : cell(""),
    notes.some(Boolean) && cell("notes", ...notes));
  made.dataset.stop = stop.id;
  return made;
}

function pauseRow(item, route) {
  const text = item.isBreak ? `${breakText(item, route)}, until ${time(item.end)}` : joined(`Reload at ${stopTitle(item)}`, tasksText(item));
  return make("div", "line pause", {role: "row", ariaLevel: 2}, cell(""), cell("what", text), cell("when", time(item.start)));
}

export const routeRows = route => agenda(route).map(item => (item.isBreak || isReload(item) ? pauseRow(item, route) : stopRow(item)));

export const columnHeads = () => make("div", "line heads", {role: "row"},
  ...[["", "No."], ["", "Stop"], ["window", "Window"], ["when", "Time"], ["load", "Load"], ["unseen", "Lock"]]
    .map(([className, name]) => make("span", className, {role: "columnheader"}, name)));
