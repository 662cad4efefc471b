// The fleet and the day as the user has set them, and the options of a plan that they stand for.

import {post, withUploads} from "./api.js";
import {finishJob} from "./jobs.js";
import {loadUnits, review, sheetBody, uploadsOf} from "./sheet.js";
import {save, state} from "./state.js";

// These have the names of the library's options, and go to it as they are.
const OPTIONS = ["profile", "depot", "reload", "traffic", "u_turns", "kerb_side", "drive_on", "walk_speed", "allow_late", "on_time", "balance", "seconds"];

const owner = () => (state.sheet?.demo ? "demo" : "own");
export const fleet = () => state.fleets[owner()] ?? {};
export const changeFleet = changes => save({fleets: {...state.fleets, [owner()]: {...fleet(), ...changes}}});
export const depotId = () => fleet().depot || review.depot;
export const capacityKey = unit => (unit ? `capacity_${unit}` : "capacity");

const isSet = value => ![undefined, "", false].includes(value);
const picked = (from, keys) => Object.fromEntries(keys.filter(key => isSet(from[key])).map(key => [key, from[key]]));

function times({start, end, mayLeaveLater}) {
  const depart = [state.sheet.date, start || ((state.sheet.date || (end && mayLeaveLater)) && "08:00")].filter(Boolean).join(" ");
  return end && mayLeaveLater ? {shift: `${depart}-${end}`} : picked({depart, until: end}, ["depart", "until"]);
}

// A capacity that was set for another day's units is kept, but not sent.
function vehicles(settings) {
  const units = loadUnits().filter(unit => isSet(settings[capacityKey(unit)]));
  if (settings.source === "file") return {vehicles: {file: settings.table.file}};
  if (settings.source === "list") {
    const keysOf = kind => Object.keys(kind).filter(key => !key.startsWith("capacity") || loadUnits().map(capacityKey).includes(key));
    return {vehicles: settings.kinds.map(kind => picked(kind, keysOf(kind)))};
  }
  const capacity = units.length ? Object.fromEntries(units.map(unit => [unit, settings[capacityKey(unit)]])) : undefined;
  return {vehicles: settings.count || undefined, capacity: units.length === 1 ? capacity[""] ?? capacity : capacity};
}

export async function planDay() {
  const settings = fleet(), {sheet} = state, body = {...sheetBody(), ...picked(settings, OPTIONS), ...times(settings), ...vehicles(settings)};
  const {id} = await withUploads([...uploadsOf(sheet), ...(settings.source === "file" ? [settings.table] : [])], () => post("plans", body));
  await finishJob({id, title: "Planning the day", label: "Planned the day", name: sheet.name, file: sheet.file, isNew: true});
}
