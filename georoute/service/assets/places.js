// The stops before they are planned: where they lie, and the pins of those that are in doubt.

import {server} from "./api.js";
import {$, action, labelled, make, refill, sentence} from "./dom.js";
import {depotId} from "./fleet.js";
import {boundsOf, fit, map, showStreets} from "./map.js";
import {announce, inTurn} from "./messages.js";
import {readPosition, rounded, showPin} from "./pin.js";
import {changeSheet, review, withPin} from "./sheet.js";
import {on, state} from "./state.js";

const MOST_LISTED = 100;
const DOT = {radius: 5, fillColor: ROUTE_COLOURS[0]}, DOUBT = {text: "?", fillColor: "#e69f00"};

const dots = L.layerGroup().addTo(map), list = element("div", "place-list"), heading = element("h3");
const search = make("input", "", {type: "search", placeholder: "Find a stop, to move its pin", ariaLabel: "Find a stop, to move its pin", oninput: renderList});
let chosen = null, pin = null, isFitted = false;  // `chosen` is a stop's id

const isShown = () => review && ["stops", "fleet"].includes(state.tab);
const isMoved = id => Object.hasOwn(state.sheet.positions, id);
const stopOf = id => review.stops.find(stop => stop.id === id);

// A plan may have moved a pin since the review was made.
function located(stop) {
  const [lat, lon] = isMoved(stop.id) ? state.sheet.positions[stop.id] : [stop.lat, stop.lon];
  return {...stop, lat, lon};
}

// A few stops that lie far from the rest must not shrink the map to a dot.
function boxOfStops() {
  const placed = review.stops.filter(isPlaced), sure = placed.filter(stop => !stop.doubt), places = sure.length ? sure : placed;
  if (!places.length) return state.sheet.demo ? null : server.box;
  const bounds = L.latLngBounds(places.map(stop => [stop.lat, stop.lon]));
  return [bounds.getSouth(), bounds.getWest(), bounds.getNorth(), bounds.getEast()];
}

const setPin = (id, position) => inTurn(async () => {
  await changeSheet(withPin(id, position));
  const stop = stopOf(id);
  if (chosen === id && isPlaced(stop) && !position) pin?.setLatLng([stop.lat, stop.lon]);
  announce(stop.doubt ?? (position ? "The position is kept." : "The pin is back where the sheet has it."));
});

function choose(id) {
  pin?.remove();
  [chosen, pin] = [id, null];
  if (id !== null) {
    const stop = located(stopOf(id)), start = isPlaced(stop) ? stop : {...stop, ...stop.candidates?.[0]};
    const near = [start, ...(stop.candidates ?? [])].filter(isPlaced).map(({lat, lon}) => [lat, lon]);
    if (near.length) fit(L.latLngBounds(near));
    pin = showPin(start, position => setPin(id, position));
  }
  render();
  list.querySelector(".chosen")?.scrollIntoView({block: "nearest"});
}

function putPinAt(position) {
  pin.setLatLng(position);
  map.panInside(position, {padding: [48, 48]});
  setPin(chosen, position);
}

function editor(stop) {
  const typed = make("input", "", {name: "position", value: isPlaced(stop) ? `${stop.lat}, ${stop.lon}` : "", onchange() {
    const position = readPosition(typed.value);
    typed.setCustomValidity(position ? "" : "Give a latitude and a longitude, such as 60.1699, 24.9384.");
    if (typed.reportValidity()) putPinAt(position);
  }});
  const candidates = (stop.candidates ?? []).map(({address, lat, lon}, rank) => action(`${rank + 1}. ${address}`, `candidate-${rank}`, () => putPinAt([lat, lon]), "candidate"));
  return element("div", "",
    candidates.length > 0 && element("div", "candidates", element("small", "", "Is it one of these?"), ...candidates),
    labelled("Latitude, longitude", typed, "Drag the pin, click the map, or type a position."),
    element("div", "actions",
      action("Move with the keys", "keys", () => pin.getElement().focus()),
      isMoved(stop.id) ? action("Put it back", "keep", () => setPin(stop.id, null)) : stop.doubt && action("The pin is right", "keep", () => putPinAt(rounded(pin.getLatLng()))),
      action("Done", `place ${stop.id}`, () => choose(null), "primary")));
}

function placeRow(stop) {
  const isChosen = stop.id === chosen, [kind, text] = stop.doubt ? ["doubtful", isPlaced(stop) ? "check" : "no position"] : isMoved(stop.id) ? ["fixed", "pin set"] : [];
  const head = make("button", "", {name: `place ${stop.id}`, ariaExpanded: isChosen, onclick: () => choose(isChosen ? null : stop.id)},
    element("span", "", element("b", "", stopTitle(stop)), element("small", "", stop.address), stop.doubt && element("small", "warning", sentence(stop.doubt))),
    kind && element("span", `pill ${kind}`, text));
  return element("div", `place ${isChosen ? "chosen" : ""}`, head, isChosen && editor(stop));
}

function renderList() {
  const query = search.value.trim().toLowerCase(), matches = stop => [stop.id, stop.name, stop.address].some(text => text?.toLowerCase().includes(query));
  const wanted = review.stops.filter(stop => stop.id === chosen || (query ? matches(stop) : stop.doubt || isMoved(stop.id)));
  const listed = wanted.filter((stop, rank) => rank < MOST_LISTED || stop.id === chosen), doubts = review.stops.filter(stop => stop.doubt).length;
  const unplaced = review.stops.filter(stop => !isPlaced(located(stop))).length;
  heading.replaceChildren(doubts ? `${counted(doubts, "position")} to check` : "Positions",
    element("small", "", unplaced ? `${counted(unplaced, "stop")} will be left out unless ${unplaced === 1 ? "it gets" : "they get"} a pin.` : "Every stop is on the map."));
  refill(list, ...listed.map(stop => placeRow(located(stop))), wanted.length > listed.length && element("small", "", `${wanted.length - listed.length} more are not listed.`));
}

function renderDots() {
  dots.clearLayers();
  if (!isShown()) return;
  const dot = (place, look, text, onClick) => new Badge([place.lat, place.lon], {...look, bubblingMouseEvents: false})
    .bindTooltip(() => element("span", "", text), {direction: "top", offset: [0, -6]}).on("click", onClick).addTo(dots);
  const depot = depotId(), lookOf = stop => (stop.id === depot ? DEPOT_BADGE : stop.doubt ? DOUBT : DOT);
  const height = stop => [DOT, DOUBT, DEPOT_BADGE].indexOf(lookOf(stop));
  for (const stop of review.stops.map(located).filter(each => isPlaced(each) && each.id !== chosen).sort((one, other) => height(one) - height(other))) {
    dot(stop, lookOf(stop), stopTitle(stop), ({latlng}) => (pin ? putPinAt(rounded(latlng)) : state.tab === "stops" && choose(stop.id)));
  }
  stopOf(chosen)?.candidates?.forEach((place, rank) => dot(place, {...DOUBT, text: rank + 1}, place.address, () => putPinAt([place.lat, place.lon])));
}

function render() {
  if (chosen !== null && (state.tab !== "stops" || !review || !stopOf(chosen))) {
    isFitted = false;
    return choose(null);
  }
  renderDots();
  if (!isShown()) return void (isFitted = false);
  $("places").hidden = !review.stops.length;
  renderList();
  const box = boxOfStops();
  if (!box || isFitted) return;
  fit(boundsOf(box));
  showStreets(`box=${box}${state.sheet.demo ? "&demo=true" : ""}`);
  isFitted = true;
}

$("places").append(heading, search, list);
on("review", isNew => {
  if (isNew || chosen === null) isFitted = false;
  if (isNew) search.value = "";
  if (isNew) choose(null);
  else render();
});
on("tab cleared", render);
on("depot", renderDots);
on("show-all", () => isShown() && boxOfStops() && fit(boundsOf(boxOfStops())));
