// The spreadsheet of stops: opening it, and asking the server how it is understood.

import {get, post, upload, withUploads} from "./api.js";
import {inTurn} from "./messages.js";
import {emit, on, save, showTab, state} from "./state.js";

export let review = null;  // what the server makes of the sheet, with the user's corrections
let isStale = false;

const ifAny = entries => (Object.keys(entries).length ? entries : undefined);
export const sheetBody = ({file, demo, layer, crs, columns, positions, accept, register} = state.sheet) => ({
  stops: {file}, demo, layer, crs, columns: ifAny(columns), positions: ifAny(positions), accept, addresses: register && {file: register.file},
});
export const uploadsOf = sheet => [sheet, sheet.register].filter(Boolean);
const ask = sheet => withUploads(uploadsOf(sheet), () => post("reviews", sheetBody(sheet)));
const headersOf = ({columns}) => columns.map(({header}) => header);

// The units of the loads. A plain demand has the unit "".
export const loadUnits = () => review?.units ?? [];

function show(sheet, found, isNew) {
  [review, isStale] = [found, false];
  save({sheet});
  emit("review", isNew);
}

// Yesterday's corrections hold again for a file with the same headers.
async function openSheet(source) {
  let sheet = {...source, columns: {}, positions: {}}, found = await ask(sheet);
  const {headers, ...corrections} = state.corrections;
  if (JSON.stringify(headers) === JSON.stringify(headersOf(found))) {
    const corrected = await ask({...sheet, ...corrections}).catch(() => null);  // a register may be gone
    if (corrected) [sheet, found] = [{...sheet, ...corrections}, corrected];
  }
  show(sheet, found, true);
  showTab("stops");
}

export const openStops = async file => openSheet(await upload(file));

export async function openDemo() {
  const {stops, vehicles, capacity, shift} = await get("demo"), [start, end] = shift.split("-");
  save({fleets: {demo: {count: vehicles, capacity, start, end, mayLeaveLater: true}, ...state.fleets}});
  await openSheet({file: stops.file, name: "The demo's day", demo: true});
}

export const restoreSheet = async () => show(state.sheet, await ask(state.sheet), true);

export async function changeSheet(changes) {
  const sheet = {...state.sheet, ...changes};
  show(sheet, await ask(sheet), "layer" in changes);
  const {columns, crs, accept, register} = sheet;
  if (!("positions" in changes)) save({corrections: {headers: headersOf(review), columns, crs, accept, register}});
}

export const openRegister = async file => changeSheet({register: await upload(file)});

// With no position, the stop goes back to where its row says.
export const withPin = (stop, position) => ({positions: Object.fromEntries([
  ...Object.entries(state.sheet.positions).filter(([id]) => id !== stop), ...(position ? [[stop, position]] : []),
])});

// A pin that is moved in the plan is kept for the sheet that the plan came from.
on("pin", ({file, stop, position}) => {
  if (!file || file !== state.sheet?.file) return;
  save({sheet: {...state.sheet, ...withPin(stop, position)}});
  isStale = true;
});
on("tab", () => isStale && state.tab === "stops" && inTurn(() => changeSheet({positions: state.sheet.positions})));
on("cleared", () => (review = null));
