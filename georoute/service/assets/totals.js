// The plan's totals, the rules that it breaks, and its notes.

import {hasPrices, subjectOf} from "./changes.js";
import {$, action, fill, folded, refill, sentence} from "./dom.js";
import {planAgain, unlockAll} from "./edits.js";
import {entry, plan} from "./plans.js";
import {selectStop, selectVehicle} from "./selection.js";
import {on} from "./state.js";

// A list keeps being open or folded while the plan is edited.
function list(className, title, items) {
  if (!items.length) return null;
  const isOpen = $("problems").querySelector(`.${className}`)?.open ?? false;
  return Object.assign(folded(title, isOpen, element("ul", "", ...items.map(item => element("li", "", item)))), {className});
}

// A broken rule or a change, which leads to its stop or vehicle.
function finding({id, vehicle, detail}) {
  const show = () => (plan.byId.has(id) ? selectStop(id, "problems") : selectVehicle(vehicle, "problems"));
  return button("quiet", show, element("b", "", subjectOf({id, vehicle})), ` ${detail}`);
}

on("plan", () => {
  const {summary, violations, locks} = plan, locked = locks.stops.length + locks.vehicles.length;
  const broken = figure(violations.length, violations.length === 1 ? "rule broken" : "rules broken");
  broken.className = violations.length ? "trouble" : "";
  fill($("totals"),
    figure(summary.routes, summary.routes === 1 ? "route" : "routes"),
    figure(summary.unassigned ? `${summary.served} of ${plan.byId.size}` : summary.served, "stops"),
    figure(duration(summary.duration_s), "working"),
    figure(summary.distance_m ? kilometres(summary.distance_m) : duration(summary.driving_s), "driven"),
    hasPrices(summary) && figure(cost(Math.round(summary.cost)), "cost"),
    broken);
  const assumed = `Traffic: ${summary.traffic}. Times are those of ${summary.timezone}.`;
  refill($("problems"),
    list("trouble", `${counted(violations.length, "rule")} broken`, violations.map(finding)),
    entry().isSearch && list("changes", `${counted(plan.changes.length, "change")} from planning again`, plan.changes.map(finding)),
    plan.isOnMatrix && !entry().matrix && element("p", "notice", "To change this plan, ", action("add the matrix it was made with", "matrix", () => $("matrix-file").click(), "gr-link"), "."),
    locked > 0 && element("div", "locks icon-locked",
      element("span", "", joined(locks.vehicles.length && counted(locks.vehicles.length, "route"), locks.stops.length && counted(locks.stops.length, "stop"))),
      action("Unlock all", "unlock", unlockAll, "gr-link")),
    list("notes", joined(`Traffic: ${summary.traffic}`, summary.notes.length && counted(summary.notes.length, "note")), [assumed, costText(summary), ...summary.notes].filter(Boolean).map(sentence)));
  $("improve").textContent = locked ? "Plan the rest again" : "Plan again";
  $("improve").title = "Searches for a better plan from this one. Locked stops keep their vehicle, and locked routes stay as they are.";
});

$("improve").onclick = planAgain;
