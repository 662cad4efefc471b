// The map, and the streets behind whatever is on it.

import {get} from "./api.js";
import {$, isPhone} from "./dom.js";
import {complain, say} from "./messages.js";

export const map = L.map("map", {preferCanvas: true, zoomControl: false, zoomSnap: 0.25, maxZoom: 20}).setView([30, 0], 2);
export let streets = null;
let streetsQuery = null, wanted = null;

L.control.zoom({position: "topright"}).addTo(map);
map.attributionControl.setPrefix('<a href="https://leafletjs.com">Leaflet</a>');

// While the map is hidden it has no size, so the bounds wait until it shows.
export function fit(bounds) {
  const card = isPhone() || $("card").hidden ? 0 : $("card").offsetWidth + 12, edge = isPhone() ? 20 : 32;
  wanted = $("map").clientWidth ? null : bounds;
  if (!wanted) map.invalidateSize({pan: false}).fitBounds(bounds, {paddingTopLeft: [edge + card, edge], paddingBottomRight: [edge, edge], maxZoom: 17, animate: false});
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
  if (!$("map").clientWidth) return;
  if (wanted) fit(wanted);
  else map.invalidateSize({pan: false});
}).observe($("map"));
