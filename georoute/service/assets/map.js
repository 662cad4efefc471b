// The map, and the streets behind whatever is on it.

import {get} from "./api.js";
import {$, isPhone, make} from "./dom.js";
import {complain, say} from "./messages.js";
import {emit} from "./state.js";

export const map = L.map("map", {preferCanvas: true, zoomControl: false, zoomSnap: 0.25, maxZoom: 20}).setView([30, 0], 2);
export let streets = null;
let streetsQuery = null, wanted = null;

L.control.zoom({position: "topright"}).addTo(map);
Object.assign(L.control({position: "topright"}), {onAdd() {
  const showAll = make("button", "icon-expand", {id: "show-all", title: "Show all stops", ariaLabel: "Show all stops", onclick: () => emit("show-all")});
  L.DomEvent.disableClickPropagation(showAll);
  return showAll;
}}).addTo(map);
map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');

const hasSize = () => $("map").clientWidth > 0 && $("map").clientHeight > 0;

// What of the map is clear of its edges and of the card.
export function padding(edge) {
  const card = isPhone() || $("card").hidden ? 0 : Math.min($("card").offsetWidth + 12, $("map").clientWidth / 2);
  return {paddingTopLeft: [edge + card, edge], paddingBottomRight: [edge, edge]};
}

// The bounds are fitted again if the map's size changes before it has been seen, as when the timeline appears.
export function fit(bounds) {
  wanted = bounds;
  if (!hasSize()) return;
  map.invalidateSize({pan: false}).fitBounds(bounds, {...padding(isPhone() ? 20 : 32), maxZoom: 17, animate: false});
  requestAnimationFrame(() => setTimeout(() => wanted === bounds && hasSize() && (wanted = null)));
}

export const boundsOf = box => L.latLngBounds(box.slice(0, 2), box.slice(2));

// `about` adds to what the server says of the streets. They are fetched once for each `key`.
export async function showStreets(query, about = {}, key = query) {
  if (key === streetsQuery) return;
  streetsQuery = key;
  try {
    const data = await get(`streets?${query}`);
    if (key !== streetsQuery) return;
    streets?.remove();
    streets = new StreetLayer({...data, ...about}).setZIndex(0).addTo(map);
    if (data.note && $("message").hidden) say(data.note);
  } catch (error) {
    streetsQuery = null;
    complain(error);
  }
}

new ResizeObserver(() => {
  $("app").style.setProperty("--below-map", `${$("timeline").offsetHeight}px`);
  if (!hasSize()) return;
  if (wanted) fit(wanted);
  else map.invalidateSize({pan: false});
}).observe($("map"));
