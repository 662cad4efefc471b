// The keys that act on the plan. Those that move through the table and the timeline are with them.

import {$} from "./dom.js";
import {leaveOut, moveStops, shiftStops, toggleLock} from "./edits.js";
import {inTurn} from "./messages.js";
import {askWhereTo} from "./move-dialog.js";
import {zoomToSelection} from "./plan-map.js";
import {plan, travel} from "./plans.js";
import {selectNothing, selection} from "./selection.js";
import {state} from "./state.js";

// Plain letters act only in the table and on the timeline, so that a stray key elsewhere changes nothing.
function commandFor({key, altKey, ctrlKey, metaKey, shiftKey, target}) {
  const letter = key.toLowerCase(), {stops} = selection, isInPlan = target.closest("#table, #lanes, #map") && !target.closest(".pin, a");
  if (key === "?") return () => $("keys").showModal();
  if (!plan || state.tab !== "routes") return null;
  if (ctrlKey || metaKey) return {z: () => inTurn(() => travel(shiftKey ? 1 : -1)), y: () => inTurn(() => travel(1))}[letter];
  if (key === "/") return () => $("search").select();
  if (key === "Escape") return selectNothing;
  if (!isInPlan) return null;
  if (altKey) return stops.length && {ArrowUp: () => shiftStops(stops, -1), ArrowDown: () => shiftStops(stops, 1)}[key];
  if (letter === "z") return zoomToSelection;
  if (letter === "l") return () => toggleLock({...selection});
  const move = () => askWhereTo(stops), remove = () => leaveOut(stops);
  return stops.length && {enter: move, m: move, b: () => moveStops(stops), delete: remove, backspace: remove}[letter];
}

addEventListener("keydown", event => {
  const isElsewhere = event.target.matches("input, select") || document.querySelector("dialog[open], :popover-open");
  const command = !isElsewhere && commandFor(event);
  if (!command) return;
  event.preventDefault();
  command();
});
