// The plan on the map, with what is chosen and pointed at.

import {$} from "./dom.js";
import {acceptDrops} from "./drag.js";
import {boundsOf, fit, map, padding, showStreets} from "./map.js";
import {plan, routeOf} from "./plans.js";
import {pointAt, pointed, selectNothing, selectStop, selectVehicle, selection} from "./selection.js";
import {on, state} from "./state.js";

const FEW_ROUTES = 4;
const REACH_PX = 28;  // how near to a stop another must be dropped to join its route

// These are not on the routes' canvas, which would have to be painted again whenever the pointer moves.
const rings = L.layerGroup().addTo(map), glow = L.layerGroup().addTo(map), glowRenderer = L.svg({pane: "shadowPane"});
let marks = null, firstId = null, isFitted = false;

const placeOf = id => [plan.byId.get(id)].filter(stop => stop && isPlaced(stop)).map(stop => [stop.lat, stop.lon])[0];

function ring(id, className) {
  const stop = plan.byId.get(id), route = routeOf(plan.vehicleOf.get(id)), colour = route?.colour ?? TROUBLE;
  const html = element("span", "", String(stop.number ?? "!"));
  Object.assign(html.style, {background: colour, color: inkOn(colour)});
  return L.marker(placeOf(id), {icon: L.divIcon({className: `ring ${className}`, html, iconSize: [30, 30]}), keyboard: false, interactive: className !== "pointed"});
}

// Among many routes, that of the chosen stop stands out while no other is pointed at.
function showPointed() {
  glow.clearLayers();
  if (!marks) return;
  const route = routeOf((pointed.stop === null && pointed.vehicle) || (plan.routes.length > FEW_ROUTES && plan.vehicleOf.get(selection.lead)));
  if (placeOf(pointed.stop)) ring(pointed.stop, "pointed").addTo(glow);
  if (route) L.polyline(route.paths, {renderer: glowRenderer, color: route.colour, weight: 10, opacity: 0.35, interactive: false}).addTo(glow);
}

// A chosen stop can be dragged off the map, or to another route on it.
function showSelection() {
  rings.clearLayers();
  showPointed();
  if (!marks) return;
  const route = routeOf(selection.vehicle) ?? null;
  if (route !== marks.look.chosen) marks.choose(route);
  if (selection.lead !== marks.look.opened && plan.routes.some(each => each.stops.some(stop => stop.pairLine))) marks.restyle({opened: selection.lead});
  for (const id of selection.stops.filter(placeOf)) {
    const node = ring(id, "grip").addTo(rings).getElement();
    node.dataset.stop = id;
    L.DomEvent.on(node, "mousedown touchstart pointerdown", L.DomEvent.stopPropagation);
  }
}

export function zoomToSelection() {
  const places = selection.vehicle === null ? selection.stops.map(placeOf).filter(Boolean) : routeOf(selection.vehicle)?.paths.flat() ?? [];
  fit(places.length ? L.latLngBounds(places) : boundsOf(plan.box));
}

function render() {
  marks?.remove();
  marks = null;
  $("stage").classList.toggle("no-map", state.tab === "routes" && plan?.hasMap === false);
  if (plan && state.tab === "routes") {
    if (!isFitted) fit(boundsOf(plan.box));
    isFitted = true;
    showStreets(`plan=${plan.id}`, {isOnMatrix: plan.isOnMatrix, hasMap: plan.hasMap}, firstId);
    marks = planMarks(map, plan, route => selectVehicle(route.vehicle, "map"));
    for (const stop of plan.byId.values()) {
      if (plan.broken.has(stop.id)) stop.badge?.setStyle({color: TROUBLE});
      for (const badge of [stop.badge, ...(stop.candidateMarks ?? [])]) {
        badge?.on("mouseover", () => pointAt(stop.id)).on("mouseout", () => pointAt()).on("click", event => {
          L.DomEvent.stopPropagation(event);
          selectStop(stop.id, "map", event.originalEvent);
        });
      }
    }
  } else isFitted = false;
  showSelection();
}

map.on("click", () => marks && !$("map").querySelector(".pin") && selectNothing());

acceptDrops($("map"), (under, clientX, clientY) => {
  const point = map.mouseEventToContainerPoint({clientX, clientY});
  const near = plan.routes.flatMap(route => route.stops).filter(stop => isPlaced(stop) && !selection.stops.includes(stop.id))
    .map(stop => [map.latLngToContainerPoint([stop.lat, stop.lon]).distanceTo(point), stop]).filter(([distance]) => distance < REACH_PX);
  const vehicle = plan.vehicleOf.get(near.sort(([one], [other]) => one - other)[0]?.[1].id);
  pointAt(null, vehicle);
  return vehicle === undefined ? null : {vehicle};
});

on("plan", isNew => {
  if (isNew) [firstId, isFitted] = [plan.id, false];
  render();
});
on("tab closed", render);
on("show-all", () => marks && fit(boundsOf(plan.box)));
on("selection", source => {
  showSelection();
  if (source === "map" || source === "drag") return;
  const place = placeOf(selection.lead), route = routeOf(selection.vehicle), candidates = candidatesOf(plan?.byId.get(selection.lead) ?? {});
  if (place) map.panInside(place, padding(48));
  else if (candidates.length) fit(L.latLngBounds(candidates.map(({lat, lon}) => [lat, lon])));
  else if (route?.paths.flat().length && !map.getBounds().contains(L.latLngBounds(route.paths.flat()))) zoomToSelection();
});
on("pointed", showPointed);
