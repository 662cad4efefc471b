// A pin that is moved by dragging it, by a click on the map, or with the arrow keys.

import {map} from "./map.js";

const STEPS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
const SETTLED_MS = 500;

export const rounded = ({lat, lng}) => [+lat.toFixed(6), +L.Util.wrapNum(lng, [-180, 180], true).toFixed(6)];

// "45.46, 9.19" as [lat, lon], or null.
export function readPosition(text) {
  const numbers = text.trim().split(/\s*[,;]\s*|\s+/).map(part => (part ? Number(part) : NaN));
  return numbers.length === 2 && Math.abs(numbers[0]) <= 90 && Math.abs(numbers[1]) <= 180 ? numbers : null;
}

// A place with no position gets its pin in the middle of the map. `onMove` is given [lat, lon].
export function showPin(place, onMove) {
  const icon = L.divIcon({className: "pin", html: element("span"), iconSize: [32, 42], iconAnchor: [16, 42]});
  const pin = L.marker(isPlaced(place) ? [place.lat, place.lon] : map.getCenter(), {icon, draggable: true, autoPan: true, zIndexOffset: 1000}).addTo(map);
  const moved = () => onMove(rounded(pin.getLatLng())), onClick = ({latlng}) => pin.setLatLng(latlng) && moved();
  const node = Object.assign(pin.getElement(), {ariaLabel: `Pin of ${stopTitle(place)}. The arrow keys move it, further with Shift.`});
  let timer;
  node.addEventListener("keydown", event => {
    if (!STEPS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    pin.setLatLng(map.unproject(map.project(pin.getLatLng()).add(L.point(STEPS[event.key]).multiplyBy(event.shiftKey ? 40 : 5))));
    map.panInside(pin.getLatLng(), {padding: [48, 48], animate: false});
    clearTimeout(timer);
    timer = setTimeout(moved, SETTLED_MS);
  });
  map.on("click", onClick);
  return pin.on("dragend", moved).on("remove", () => map.off("click", onClick));
}
