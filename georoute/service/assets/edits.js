// The edits of a plan. The server makes them, and answers with a new plan.

import {post} from "./api.js";
import {sayChange} from "./changes.js";
import {fleet} from "./fleet.js";
import {finishJob} from "./jobs.js";
import {announce, inTurn, say} from "./messages.js";
import {addPlan, entry, plan, routeOf, viewQuery, withPlan} from "./plans.js";
import {emit, state} from "./state.js";

const LOST = ["address", "no_position", "too_far_from_road"];

const request = body => withPlan(id => post(`plans/${id}/edits?${viewQuery()}`, body));
export const titleOf = stops => (stops.length === 1 ? stopTitle(plan.byId.get(stops[0])) : counted(stops.length, "stop"));

async function change(body, label) {
  const status = await request(body), before = plan;
  addPlan(status, {label});
  return before;
}

async function move(stops, vehicle, index) {
  const title = titleOf(stops), status = await request({action: "move", stops, vehicle, index}), before = plan;
  const order = routes => JSON.stringify(routes.map(route => [route.vehicle, (route.calls ?? routeOf(route.vehicle).calls).map(call => call.id)]));
  if (index === null && order(status.view.routes) === order(plan.routes)) return say(`No better place was found for ${title}.`);
  addPlan(status, {label: `Moved ${title}`});
  const to = plan.vehicleOf.get(stops[0]), first = plan.byId.get(stops[0]);
  const isTogether = to !== undefined && stops.every(id => plan.vehicleOf.get(id) === to);
  sayChange(`Moved ${title}${isTogether ? ` to ${vehicleTitle(to)}, stop ${first.number}, at ${clockTime(doorTime(first), plan.summary.depart)}` : ""}`, before);
  emit("moved");
}

// `after` is a stop's id, null for the first place, or undefined for the best. With no vehicle, the best one is taken.
export const moveStops = (stops, vehicle = null, after = undefined) => inTurn(() => {
  if (after === undefined) return move(stops, vehicle, null);
  const all = (routeOf(vehicle)?.stops ?? []).map(stop => stop.id);
  const index = all.slice(0, all.indexOf(after) + 1).filter(id => !stops.includes(id)).length;
  return stops.every((id, rank) => all[index + rank] === id) ? null : move(stops, vehicle, index);
});

// One place earlier for -1, and later for 1.
export const shiftStops = (stops, direction) => inTurn(() => {
  const vehicle = plan.vehicleOf.get(stops[0]), index = plan.byId.get(stops[0]).number - 1 + direction;
  if (vehicle === undefined || stops.some(id => plan.vehicleOf.get(id) !== vehicle)) return announce("Choose stops of one route.");
  const isInside = index >= 0 && index + stops.length <= routeOf(vehicle).stops.length;
  return isInside ? move(stops, vehicle, index) : announce(`That is the ${direction < 0 ? "first" : "last"} place already.`);
});

export const leaveOut = chosen => inTurn(async () => {
  const stops = chosen.filter(id => plan.vehicleOf.has(id)), label = `Left out ${titleOf(stops)}`;
  if (!stops.length) return;
  sayChange(label, await change({action: "remove", stops}, label));
  emit("moved");
});

export const isLocked = ({stops, vehicle}) => (stops.length ? stops.every(id => plan.locked.stops.has(id)) : plan.locked.vehicles.has(vehicle));

// Of some stops, or with none of a vehicle's whole route.
export const toggleLock = ({stops: chosen, vehicle}) => inTurn(async () => {
  const stops = chosen.filter(id => plan.vehicleOf.has(id));
  if (chosen.length ? !stops.length : !routeOf(vehicle)) return announce("Only routes and their stops can be locked.");
  const wasLocked = isLocked({stops, vehicle}), label = `${wasLocked ? "Unlocked" : "Locked"} ${stops.length ? titleOf(stops) : vehicleTitle(vehicle)}`;
  await change({action: wasLocked ? "unlock" : "lock", stops, vehicles: stops.length ? [] : [vehicle]}, label);
  say(wasLocked ? `${label}.` : `${label}. Planning again ${stops.length ? "will not change the vehicle" : "leaves this route as it is"}.`);
});

export const unlockAll = () => inTurn(async () => {
  await change({action: "unlock", ...plan.locks}, "Unlocked all");
  say("Unlocked all.");
});

// The sheet gets the position too, so that it still holds if the day is planned afresh.
// A stop that was left out for its position goes to its best place in the same step, if a vehicle can get there now.
export const movePin = (stop, position) => inTurn(async () => {
  const label = `Moved the pin of ${titleOf([stop])}`, pin = {file: entry().file, stop, position, before: state.sheet?.positions[stop]};
  const wasLost = LOST.includes(plan.byId.get(stop).reason), pinned = await request({action: "set_position", stop, position}), before = plan;
  const isNear = !pinned.view.unassigned.some(({id, reason}) => id === stop && LOST.includes(reason));
  const served = wasLost && isNear && await post(`plans/${pinned.id}/edits?${viewQuery()}`, {action: "move", stops: [stop]}).catch(() => null);
  addPlan(served || pinned, {label, pin});
  emit("pin", pin);
  sayChange(served ? `${label}, and put it on ${vehicleTitle(plan.vehicleOf.get(stop))}` : label, before);
  emit("moved");
});

export const planAgain = () => inTurn(async () => {
  const {id} = await withPlan(from => post(`plans/${from}/edits`, {action: "improve", seconds: +fleet().seconds || null}));
  await finishJob({id, title: "Planning all that is not locked", label: "Planned again", isSearch: true});
});
