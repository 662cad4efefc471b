// What an edit has cost, in words.

import {action} from "./dom.js";
import {inTurn, say} from "./messages.js";
import {plan, travel} from "./plans.js";

const signed = (amount, text) => [`${amount > 0 ? "+" : "−"}${text}`, amount > 0 ? "worse" : "better"];

// Where no vehicle has prices, the cost is the seconds of work, which are told already.
export const hasPrices = summary => Math.abs(summary.cost - summary.late_cost - summary.skip_cost - summary.duration_s) >= 0.5;

function differences(before, after) {
  const change = key => after[key] - before[key], size = key => Math.abs(change(key));
  const count = (key, noun, rest) => change(key) !== 0 && signed(change(key), `${counted(size(key), noun)} ${rest}`.trim());
  const parts = [
    size("duration_s") >= 30 && signed(change("duration_s"), `${duration(size("duration_s"))} of work`),
    size("distance_m") >= 50 && signed(change("distance_m"), kilometres(size("distance_m"))),
    hasPrices(after) && size("cost") >= 0.01 && signed(change("cost"), `${cost(size("cost"))} in cost`),
    count("routes", "vehicle", ""),
    count("unassigned", "stop", "left out"),
    count("late_stops", "late stop", ""),
    count("violations", "broken rule", ""),
  ].filter(Boolean);
  return parts.length ? parts : [["Time and distance are the same.", "same"]];
}

// `before` is the plan that the one on show came from.
export function sayChange(text, before) {
  const key = ({vehicle, id, rule}) => JSON.stringify([vehicle, id, rule]), old = new Set(before.violations.map(key));
  const broken = plan.violations.find(each => !old.has(key(each)));
  const parts = [...differences(before.summary, plan.summary), ...(broken ? [[`${subjectOf(broken)}: ${broken.detail}`, "worse reason"]] : [])];
  say(`${text}.`, {parts, button: action("Undo", "undo", () => inTurn(() => travel(-1)))});
}

export const subjectOf = ({id, vehicle}) => (id ? stopTitle(plan.byId.get(id) ?? {id}) : vehicleTitle(vehicle));
