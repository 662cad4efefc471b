// Turn-by-turn directions, in the panel, a stop's card and a driver's sheet.

// How far each action's arrow is turned, in degrees.
const TURN_ANGLES = {slight_left: -45, keep_left: -25, left: -90, sharp_left: -135, slight_right: 45, keep_right: 25, right: 90, sharp_right: 135};
const TURN_SIGNS = {roundabout: "○", u_turn: "∩", turn_round: "∩", arrive: "●", ferry: "≈"};

const stepLength = metres => (metres >= 995 ? kilometres(metres) : `${metres < 10 ? metres : 10 * Math.round(metres / 10)} m`);
const hasSteps = route => route.legs.some(leg => leg.steps.length > 0);
const unpackSteps = (steps, line) => steps.map(([action, instruction, metres, point]) => ({action, instruction, metres, at: line[point]}));

// `call` is a stop, a reload or the route's finish.
const stepsTo = (call, route) => call.legs.flatMap(leg => unpackSteps(route.legs[leg].steps, route.paths[leg]));

// With `onChoose`, each step is a button.
function stepList(steps, onChoose) {
  return steps.length > 0 && element("ol", "gr-steps", ...steps.map(step => {
    const sign = element("i", "", TURN_SIGNS[step.action] || "↑");
    sign.ariaHidden = "true";
    sign.style.rotate = `${TURN_ANGLES[step.action] || 0}deg`;
    const parts = [sign, element("span", "", step.instruction), step.metres > 0 && element("time", "", stepLength(step.metres))];
    return element("li", "", onChoose ? button("gr-step", () => onChoose(step), ...parts) : element("div", "gr-step", ...parts));
  }));
}

// Returns a function that marks a step on the map, or with none takes the mark away.
function stepMark(map, fit) {
  const mark = L.circleMarker([0, 0], {radius: 9, color: "#1b1b1b", weight: 3, fillColor: "#fff", fillOpacity: 0.6, interactive: false});
  return step => {
    mark.remove().unbindTooltip();
    if (!step) return;
    mark.setLatLng(step.at).bindTooltip(element("span", "", step.instruction), {permanent: true, direction: "top", offset: [0, -10], className: "gr-step-tip"});
    fit(mark.getLatLng().toBounds(200));
    mark.addTo(map);
  };
}

// Each drive is headed by its stop, with all that the driver needs there, so that nobody has to turn back a page.
// It names the vehicle too, since printed pages get mixed up.
function directionsSection(route, data) {
  const day = data.summary.depart, now = data.summary.now ? epoch(data.summary.now) : -Infinity;
  const drive = (call, sign, title, time, ...facts) => element("div", epoch(call.leave ?? route.end) <= now ? "gr-drive gr-driven" : "gr-drive",
    element("h3", "", element("b", "", sign), element("span", "", title, element("small", "", joined(...facts))),
      element("time", "", clockTime(time, day), element("small", "gr-whose", vehicleTitle(route.vehicle)))),
    stepList(stepsTo(call, route)));
  const drives = agenda(route).map(item => {
    if (item.isBreak) return element("p", "gr-rest", `${breakText(item, route)}, ${timeSpan(item.start, item.end, day)}`);
    if (isReload(item)) return drive(item, "R", `Reload at ${stopTitle(item)}`, item.start, tasksText(item));
    return drive(item, String(item.number), stopTitle(item), doorTime(item), windowsText(item), tasksText(item), stopNotes(item));
  });
  const depot = data.depots.find(({id}) => id === route.finish.at);
  if (depot && route.finish.legs.length) drives.push(drive(route.finish, "★", `End at ${stopTitle(depot)}`, route.end));
  return element("section", "gr-directions", element("h2", "", `${vehicleTitle(route.vehicle)}: directions`),
    element("p", "", "Each distance is driven after its instruction. Road signs come first."), element("div", "", ...drives));
}
