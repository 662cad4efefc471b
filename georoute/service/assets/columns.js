// Which column of the spreadsheet is which.

import {$, action, choice, folded, labelled, make, refill, sentence} from "./dom.js";
import {inTurn} from "./messages.js";
import {changeSheet, review} from "./sheet.js";
import {on, state} from "./state.js";
import {inPageWords} from "./wording.js";

const FURTHER_LOAD = "+";
const MATCHES = {house: "found exactly", near: "placed near", street: "by the street only", ambiguous: "ambiguous", none: "not found"};
const NAMES = {
  id: "Id", lat: "Latitude", lon: "Longitude", position: "Latitude and longitude", demand: "Load to deliver", service_min: "Minutes at the stop",
  earliest: "Window opens", latest: "Window closes", earliest_2: "Second window opens", latest_2: "Second window closes", window: "Time window",
  window_2: "Second time window", skills: "Skills needed", pickup: "Load to collect", pickup_at: "Loaded at", ready: "Goods ready at",
  skip_cost: "Cost of leaving it out", allow_late_min: "Minutes it may be late", late_cost_per_min: "Cost of a late minute",
  route_position: "First or last in its route", parking_min: "Minutes to park",
};

function nameOf(field) {
  const [, load, unit] = /^(demand|pickup)_(.+)$/.exec(field) ?? [];
  return NAMES[field] ?? (load ? `${NAMES[load]} (${unit})` : sentence(field.replaceAll("_", " ")));
}

// A field that loses its column is set to none, or the server would guess the same column again.
function assign({header, field: old}, chosen) {
  const field = chosen === FURTHER_LOAD ? `demand_${header.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "") || "other"}` : chosen;
  return inTurn(() => {
    const kept = Object.entries(state.sheet.columns).map(([name, taken]) => [name, taken === header ? "" : taken]);
    return changeSheet({columns: {...Object.fromEntries(kept), ...(old && {[old]: ""}), ...(field && {[field]: header})}}).catch(error => {
      render();
      throw error;
    });
  });
}

function columnRow(column) {
  const {header, field, examples, note} = column, fields = [...new Set([field, ...review.fields.map(({name}) => name)])].filter(Boolean);
  const options = [["", "Not used in planning"], ...fields.map(name => [name, nameOf(name)]), [FURTHER_LOAD, "A further load to deliver"]];
  const select = choice(options, field ?? "", {name: `column ${header}`, ariaLabel: `Meaning of the column ${header}`, onchange: () => assign(column, select.value)});
  select.title = review.fields.find(({name}) => name === field)?.meaning.replaceAll("`", "") ?? "";
  return element("div", `column ${field ? "used" : "unused"}`,
    make("div", "", {title: joined(header, ...examples)}, element("b", "", header), element("small", "", joined(...examples) || "empty")),
    select, note && element("small", "warning", sentence(note)));
}

function sheetParts() {
  const {layers, error, notes, rows} = review, {name, layer, crs} = state.sheet, change = key => ({target}) => inTurn(() => changeSheet({[key]: target.value.trim() || undefined}));
  const chooseLayer = ({target}) => inTurn(() => changeSheet({layer: target.value || undefined, columns: {}, positions: {}}));
  const crsField = make("input", "", {name: "crs", value: crs ?? "", placeholder: "EPSG:32632", onchange: change("crs")});
  return [
    element("h3", "", name, element("small", "", counted(rows, "row"))),
    layers.length > 1 && labelled("Sheet", choice([...(review.layer ? [] : [["", "Choose one"]]), ...layers.map(each => [each, each])], layer ?? review.layer, {name: "layer", onchange: chooseLayer})),
    error && make("p", "notice trouble", {role: "alert"}, inPageWords(error)),
    (crs || /\bcrs\b/i.test(error)) && labelled("Coordinate system", crsField, "Its code, if the positions are not latitudes and longitudes."),
    notes.length > 0 && folded(counted(notes.length, "note"), notes.length <= 2, element("ul", "", ...notes.map(note => element("li", "", inPageWords(note))))),
  ];
}

function lookupParts() {
  const {accept, register} = state.sheet, count = match => review.stops.filter(stop => stop.match === match).length;
  if (!register && !review.stops.some(({match}) => match) && !review.error?.includes("--addresses")) return [];
  const tally = Object.entries(MATCHES).map(([match, text]) => count(match) && `${count(match)} ${text}`);
  const onchange = ({target}) => inTurn(() => changeSheet({accept: target.checked ? "street" : undefined}));
  return [
    element("h3", "", "Addresses", element("small", "", joined(...tally))),
    (accept || count("street") > 0) && element("label", "check", make("input", "", {type: "checkbox", name: "accept", checked: Boolean(accept), onchange}),
      "Where only the street is found, serve the stop in the middle of it"),
    element("div", "actions", register
      ? action(`Stop using ${register.name}`, "register", () => inTurn(() => changeSheet({register: undefined})), "candidate")
      : action("Add your own register of addresses", "register", () => $("register-file").click(), "candidate")),
  ];
}

function render() {
  const isCorrected = Object.keys(state.sheet.columns).length > 0, used = review.columns.filter(({field}) => field).length;
  refill($("sheet"), ...sheetParts());
  refill($("lookup"), ...lookupParts());
  $("columns").hidden = !review.columns.length;
  refill($("columns"),
    element("h3", "", "Columns", element("small", "", `${used} of ${review.columns.length} are used.`, used < review.columns.length && " The others still show with each stop and in the downloads.")),
    element("div", "column-list", ...review.columns.map(columnRow)),
    isCorrected && element("div", "actions", action("Forget my corrections", "forget", () => inTurn(() => changeSheet({columns: {}})))));
  $("to-fleet").disabled = Boolean(review.error);
}

on("review", render);
