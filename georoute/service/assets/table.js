// The table of routes. Only the routes that an edit has changed are laid out again.

import {$, arrange, make} from "./dom.js";
import {acceptDrops} from "./drag.js";
import {toggleLock} from "./edits.js";
import {announce} from "./messages.js";
import {plan, routeOf} from "./plans.js";
import {brokenOnRoute, columnHeads, leftOutHead, routeRows, stopRow, tinted, vehicleRow} from "./rows.js";
import {followPointer, mark, pointed, selectNothing, selectStop, selectVehicle, selection} from "./selection.js";
import {on} from "./state.js";

const MOST_UNFOLDED_STOPS = 250;
const LEFT_OUT = null;  // in place of a vehicle's name

const table = $("table"), heads = columnHeads();
let groups = new Map();  // by vehicle: {node, route, look}
let turned = new Set(), isOpenByDefault = true;  // `turned` has the vehicles that are folded the other way

const query = () => $("search").value.trim().toLowerCase();
const matches = stop => [stop.id, stop.name, stop.address ?? "", ...stop.own.map(([, text]) => text)].some(text => text.toLowerCase().includes(query()));
const isOpen = vehicle => Boolean(query()) || isOpenByDefault !== turned.has(vehicle);
const stopsOf = vehicle => (vehicle === LEFT_OUT ? plan.unassigned : routeOf(vehicle)?.stops ?? []);
const vehicleAt = node => node.closest("[role=rowgroup]").dataset.vehicle ?? LEFT_OUT;
const rowOf = id => table.querySelector(`[data-stop="${CSS.escape(id)}"]`);
const headOf = vehicle => groups.get(vehicle)?.node.firstChild;
const reachableRows = () => [...table.querySelectorAll(".head, .stop")];
const shownIds = () => [...table.querySelectorAll(".stop")].map(node => node.dataset.stop);

function group(vehicle) {
  const route = routeOf(vehicle), stops = stopsOf(vehicle), old = groups.get(vehicle);
  const locks = [plan.locked.vehicles.has(vehicle), stops.map(stop => plan.locked.stops.has(stop.id))];
  const look = JSON.stringify([isOpen(vehicle), query(), locks, brokenOnRoute(vehicle)]);
  if (vehicle !== LEFT_OUT && old && old.route === route && old.look === look) return old;
  const head = vehicle === LEFT_OUT ? leftOutHead() : vehicleRow(vehicle, route);
  const rows = !isOpen(vehicle) ? [] : route && !query() ? routeRows(route) : stops.filter(matches).map(stopRow);
  const node = make("div", locks[0] ? "locked" : "", {role: "rowgroup"}, head, ...rows);
  if (stops.length) head.ariaExpanded = isOpen(vehicle);
  if (vehicle !== LEFT_OUT) tinted(node, vehicle).dataset.vehicle = vehicle;
  return {node, route, look};
}

function render() {
  const hadFocus = table.contains(document.activeElement);
  groups = new Map([LEFT_OUT, ...plan.vehicles].map(vehicle => [vehicle, group(vehicle)]));
  arrange(table, [heads, ...[...groups.values()].map(({node}) => node)]);
  $("fold").textContent = plan.routes.some(route => isOpen(route.vehicle)) ? "Fold all" : "Unfold all";
  const current = markSelection();
  if (hadFocus) current.focus({preventScroll: true});
}

// Returns the row that the Tab key leads to.
function markSelection() {
  const chosen = new Set(selection.stops), head = selection.vehicle === null ? null : headOf(selection.vehicle);
  const holder = selection.lead !== null && (rowOf(selection.lead) ?? headOf(plan.vehicleOf.get(selection.lead) ?? LEFT_OUT));
  const current = holder || head || (table.contains(document.activeElement) && document.activeElement.closest(".line")) || headOf(LEFT_OUT);
  for (const node of reachableRows()) {
    const isChosen = String(node === head || chosen.has(node.dataset.stop));
    if (node.ariaSelected !== isChosen) node.ariaSelected = isChosen;
    if (node.tabIndex === 0) node.tabIndex = -1;
  }
  current.tabIndex = 0;
  return current;
}

function fold(vehicle, open = !isOpen(vehicle)) {
  if (open === isOpen(vehicle)) return;
  if (!turned.delete(vehicle)) turned.add(vehicle);
  render();
}

function reveal() {
  if (selection.lead !== null) fold(plan.vehicleOf.get(selection.lead) ?? LEFT_OUT, true);
  const current = markSelection();
  if (selection.lead !== null) current.scrollIntoView({block: "nearest"});
  else if (selection.vehicle !== null) current.parentNode.scrollIntoView({block: "nearest"});
}

function choose(node, event) {
  node.focus({preventScroll: true});
  if (node.matches(".stop")) selectStop(node.dataset.stop, "table", event, shownIds());
  else if (vehicleAt(node) === LEFT_OUT) selectNothing();
  else selectVehicle(vehicleAt(node), "table");
}

table.addEventListener("click", event => {
  const node = event.target.closest(".head, .stop");
  if (!node) return;
  const vehicle = vehicleAt(node), stops = node.matches(".stop") ? [node.dataset.stop] : [];
  if (event.target.closest(".lock")) toggleLock({stops, vehicle});
  else if (event.target.closest(".fold") || node.matches(".left-out")) fold(vehicle);
  else if (!stops.length && selection.vehicle === vehicle) selectNothing();
  else choose(node, event);
});

table.addEventListener("keydown", event => {
  const node = event.target.closest(".head, .stop"), rows = reachableRows(), index = rows.indexOf(node);
  if (!node || event.altKey || event.ctrlKey || event.metaKey) return;
  const vehicle = vehicleAt(node), isHead = node.matches(".head");
  const to = {ArrowUp: index - 1, ArrowDown: index + 1, PageUp: index - 12, PageDown: index + 12, Home: 0, End: rows.length}[event.key];
  if (to !== undefined) {
    const among = event.shiftKey ? (to > index ? rows.slice(to) : rows.slice(0, Math.max(0, to + 1)).reverse()) : [];
    const next = among.find(each => each.matches(".stop")) ?? rows[Math.max(0, Math.min(rows.length - 1, to))];
    choose(next, event);
    next.scrollIntoView({block: "nearest"});
  } else if (event.key === "ArrowLeft" && !isHead) choose(headOf(vehicle));
  else if (event.key === "ArrowLeft" || event.key === "ArrowRight") fold(vehicle, event.key === "ArrowRight");
  else if (event.key === "Enter" && isHead) fold(vehicle);
  else if (event.key === " ") choose(node, event);
  else return;
  event.preventDefault();
  event.stopPropagation();
});

acceptDrops(table, (under, x, y) => {
  const node = under.closest("[role=rowgroup] > .line");
  if (!node) return null;
  const vehicle = vehicleAt(node);
  if (vehicle === LEFT_OUT || node.matches(".head")) return {vehicle, node: headOf(vehicle)};
  const box = node.getBoundingClientRect(), isBelow = y > box.top + box.height / 2, stops = stopsOf(vehicle);
  let stop = node;
  while (stop && !stop.matches(".stop")) stop = stop.previousSibling;
  const index = stops.findIndex(({id}) => id === stop?.dataset.stop) - (stop === node && !isBelow);
  return {vehicle, after: stops[index]?.id ?? null, line: [box.left, (isBelow ? box.bottom : box.top) - 1.5, box.width, 3]};
});

$("search").addEventListener("input", () => {
  render();
  if (query()) announce(`${counted(shownIds().length, "stop")} found`);
});
$("search").addEventListener("keydown", event => {
  const first = table.querySelector(".stop");
  if (!first || !["Enter", "ArrowDown"].includes(event.key)) return;
  event.preventDefault();
  choose(first);
});
$("fold").onclick = () => {
  isOpenByDefault = !plan.routes.some(route => isOpen(route.vehicle));
  turned = new Set(isOpenByDefault ? [] : [LEFT_OUT]);
  render();
};

followPointer(table);
on("plan", isNew => {
  if (!isNew) return render();
  const stops = [...plan.byId.values()], longest = Math.max(0, ...stops.map(stop => amounts(stop.demand).length));
  table.style.setProperty("--window", stops.some(stop => stop.windows.length) ? "84px" : "0px");
  table.style.setProperty("--load", `${longest && Math.min(96, Math.max(34, 7.5 * longest))}px`);
  isOpenByDefault = plan.byId.size <= MOST_UNFOLDED_STOPS;
  turned = new Set(isOpenByDefault || plan.unassigned.length > 20 ? [] : [LEFT_OUT]);
  $("search").value = "";
  groups.clear();
  render();
  table.scrollTop = 0;
});
on("moved", reveal);
on("selection", source => (source === "table" || source === "drag" ? markSelection() : reveal()));
on("pointed", () => mark(table, "pointed", [pointed.stop === null ? pointed.vehicle !== null && headOf(pointed.vehicle) || null : rowOf(pointed.stop)]));
