// What is chosen and what is pointed at, which the map, the timeline and the table all show.

import {plan} from "./plans.js";
import {emit, on} from "./state.js";

// Either some stops, by id and in the plan's order, or a vehicle. `lead` is the stop that was chosen last.
export const selection = {stops: [], vehicle: null, lead: null, anchor: null};
export const pointed = {stop: null, vehicle: null};

export const orderedIds = () => [...plan.unassigned, ...plan.vehicles.flatMap(name => plan.routes.find(route => route.vehicle === name)?.stops ?? [])]
  .map(stop => stop.id);

// `source` names the part of the page in which the choice was made. The others scroll to it.
function choose(changes, source) {
  Object.assign(selection, {stops: [], vehicle: null, lead: null, anchor: null}, changes);
  emit("selection", source);
}

export const selectNothing = () => choose({});
export const selectVehicle = (vehicle, source) => choose({vehicle}, source);

// As in a list of files, Shift takes a run of stops, and Ctrl adds or drops one. A run is taken from `among`.
export function selectStop(id, source, {shiftKey, ctrlKey, metaKey} = {}, among = orderedIds()) {
  if (shiftKey && among.includes(selection.anchor)) {
    const [from, to] = [among.indexOf(selection.anchor), among.indexOf(id)].sort((one, other) => one - other);
    return choose({stops: among.slice(from, to + 1), lead: id, anchor: selection.anchor}, source);
  }
  const stops = ctrlKey || metaKey ? orderedIds().filter(each => (each === id) !== selection.stops.includes(each)) : [id];
  const lead = stops.includes(id) ? id : stops.at(-1) ?? null;
  choose({stops, lead, anchor: lead}, source);
}

export function pointAt(stop = null, vehicle = null) {
  if (pointed.stop === stop && pointed.vehicle === vehicle) return;
  emit("pointed", Object.assign(pointed, {stop, vehicle}));
}

// Makes the nodes with `data-stop` or `data-vehicle` in a part of the page tell the other parts that they are pointed at.
export function followPointer(node) {
  node.addEventListener("pointerover", ({target, pointerType}) => {
    if (pointerType === "mouse") pointAt(target.closest("[data-stop]")?.dataset.stop, target.closest("[data-vehicle]")?.dataset.vehicle);
  });
  node.addEventListener("pointerleave", () => pointAt());
}

// Gives a class to exactly these nodes of a part of the page.
export function mark(container, className, nodes) {
  container.querySelectorAll(`.${className}`).forEach(node => node.classList.remove(className));
  nodes.forEach(node => node?.classList.add(className));
}

on("plan", isNew => {
  if (isNew) Object.assign(selection, {stops: [], vehicle: null});
  const stops = orderedIds().filter(id => selection.stops.includes(id)), vehicle = plan.vehicles.includes(selection.vehicle) ? selection.vehicle : null;
  Object.assign(selection, {stops, vehicle, lead: stops.includes(selection.lead) ? selection.lead : stops[0] ?? null});
  Object.assign(pointed, {stop: null, vehicle: null});
});
