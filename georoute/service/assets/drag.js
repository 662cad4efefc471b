// Dragging stops, by mouse or by touch. Any node with `data-stop` can be dragged, and each part of the page says what a point in it means.

import {$, fill} from "./dom.js";
import {leaveOut, moveStops, titleOf} from "./edits.js";
import {plan} from "./plans.js";
import {mark, selectStop, selection} from "./selection.js";

const SLACK_PX = 5;
const HOLD_MS = 350;  // a finger that rests this long drags, and one that moves sooner scrolls
const EDGE_PX = 28;

const zones = new Map();
const ghost = element("div", "drag-ghost"), line = element("div", "drop-line");
let drag = null;

// `targetAt(node, x, y)` gives null or {vehicle, after} as for `moveStops`, where a vehicle of null leaves the stops out.
// It may add the `node` to light up, and a `line` [left, top, width, height] to draw.
export const acceptDrops = (zone, targetAt) => zones.set(zone, targetAt);

function describe({vehicle, after}) {
  if (vehicle === null) return "Leave out";
  const place = after === undefined ? "best place" : after === null ? "first" : `after ${stopTitle(plan.byId.get(after))}`;
  return `${vehicleTitle(vehicle)}, ${place}`;
}

// Only a pointer that rests at the edge scrolls, and not one that crosses it on its way elsewhere.
function scrollAtEdge(zone) {
  const box = zone.getBoundingClientRect(), push = (at, low, high) => (at < low + EDGE_PX ? at - low - EDGE_PX : Math.max(0, at - high + EDGE_PX)) / 2;
  const by = [push(drag.x, box.left, box.right), push(drag.y, box.top, box.bottom)];
  drag.atEdge = by.some(Boolean) ? drag.atEdge ?? performance.now() : null;
  if (drag.atEdge && performance.now() - drag.atEdge > 200 && zone !== $("map")) zone.scrollBy(...by);
}

function aim() {
  const {x, y} = drag, under = document.elementFromPoint(x, y), zone = [...zones.keys()].find(each => each.contains(under));
  const target = drag.target = zone ? zones.get(zone)(under, x, y) : null, text = target ? describe(target) : "";
  if (ghost.lastChild.textContent !== text) ghost.lastChild.textContent = text;
  const left = Math.max(4, Math.min(x + 14, innerWidth - ghost.offsetWidth - 4));
  ghost.style.translate = `${left}px ${drag.isTouch || y > innerHeight - 70 ? y - 72 : y + 14}px`;
  if (drag.lit !== target?.node) mark($("workspace"), "drop-target", [drag.lit = target?.node]);
  line.hidden = !target?.line;
  ["left", "top", "width", "height"].forEach((side, index) => (line.style[side] = `${target?.line?.[index] ?? 0}px`));
  return zone;
}

function begin() {
  if (!selection.stops.includes(drag.id)) selectStop(drag.id, "drag");
  drag.stops = selection.stops;
  fill(ghost, element("b", "", titleOf(drag.stops)), element("span"));
  document.body.append(ghost, line);
  document.body.classList.add("dragging");
  (function everyFrame() {
    const zone = aim();
    if (zone) scrollAtEdge(zone);
    drag.frame = requestAnimationFrame(everyFrame);
  })();
}

function end() {
  if (!drag) return;
  clearTimeout(drag.hold);
  cancelAnimationFrame(drag.frame);
  [ghost, line].forEach(node => node.remove());
  document.body.classList.remove("dragging");
  mark($("workspace"), "drop-target", []);
  drag = null;
}

addEventListener("pointerdown", ({target, button, isPrimary, clientX: x, clientY: y, pointerType}) => {
  end();
  const id = target.closest?.("[data-stop]")?.dataset.stop;
  if (id === undefined || button !== 0 || !isPrimary || target.closest("button")) return;
  const isTouch = pointerType === "touch", mustHold = isTouch && !target.closest(".grip");
  drag = {id, x, y, from: [x, y], isTouch, hold: mustHold ? setTimeout(begin, HOLD_MS) : null};
}, true);

addEventListener("pointermove", ({clientX: x, clientY: y}) => {
  if (!drag) return;
  Object.assign(drag, {x, y});
  if (drag.stops || Math.hypot(x - drag.from[0], y - drag.from[1]) < SLACK_PX * (drag.hold ? 2 : 1)) return;
  if (drag.hold) end();
  else begin();
});

addEventListener("pointerup", () => {
  if (!drag?.stops) return end();
  aim();
  const {stops, target, x, y, from} = drag, swallow = event => event.stopPropagation();
  end();
  addEventListener("click", swallow, true);  // the click that ends a drag chooses nothing
  setTimeout(() => removeEventListener("click", swallow, true));
  if (!target || Math.hypot(x - from[0], y - from[1]) < SLACK_PX) return;
  if (target.vehicle === null) leaveOut(stops);
  else moveStops(stops, target.vehicle, target.after);
});

addEventListener("pointercancel", end);
addEventListener("touchmove", event => drag?.stops && event.preventDefault(), {passive: false});
addEventListener("contextmenu", event => (drag?.isTouch ? event.preventDefault() : end()));
addEventListener("keydown", event => {
  if (event.key !== "Escape" || !drag?.stops) return;
  event.stopPropagation();
  end();
}, true);
