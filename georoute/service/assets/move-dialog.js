// Moving stops without dragging them: a choice of vehicle and place.

import {$, fill, make} from "./dom.js";
import {moveStops, titleOf} from "./edits.js";
import {plan, routeOf} from "./plans.js";

// `options` are [value, text]. Returns a function that gives the chosen value, which need not be text.
function offer(select, options) {
  fill(select, ...options.map(([, text]) => make("option", "", {}, text)));
  return () => options[select.selectedIndex][0];
}

export function askWhereTo(stops) {
  const facts = route => (route ? routeFacts(route) : "not used");
  const vehicle = offer($("move-vehicle"), [[null, "Whichever is best"], ...plan.vehicles.map(name => [name, `${vehicleTitle(name)}: ${facts(routeOf(name))}`])]);
  let after;
  $("move-vehicle").onchange = () => {
    const others = (routeOf(vehicle())?.stops ?? []).filter(stop => !stops.includes(stop.id));
    const places = others.map(stop => [stop.id, `After ${stop.number}. ${stopTitle(stop)}, ${clockTime(doorTime(stop), plan.summary.depart)}`]);
    after = offer($("move-place"), [[undefined, "Wherever is best"], ...(others.length ? [[null, "First"]] : []), ...places]);
  };
  $("move-vehicle").onchange();
  $("move-title").textContent = `Move ${titleOf(stops)}`;
  $("move").firstElementChild.onsubmit = () => void moveStops(stops, vehicle(), after());
  $("move").showModal();
}
