// The form for the fleet, the day and the search. What is typed is kept at once.

import {server, upload} from "./api.js";
import {$, action, choice, folded, labelled, make, refill} from "./dom.js";
import {capacityKey, changeFleet, fleet, planDay} from "./fleet.js";
import {inTurn} from "./messages.js";
import {plan} from "./plans.js";
import {loadUnits, review} from "./sheet.js";
import {emit, on, save, showTab, state} from "./state.js";

const PROFILES = [["", "Van or car"], ["truck", "Truck"], ["bike", "Bike"], ["foot", "On foot"]];
const SOURCES = [["", "All alike"], ["list", "Several kinds, set here"], ["file", "From a table of vehicles"]];

// Makers of controls that read from `values` and report to `change`. `prefix` keeps their names apart.
function controls(values, change, prefix = "") {
  const bound = (key, read) => ({name: prefix + key, oninput: ({target}) => change({[key]: read(target)})});
  const input = (key, properties, read = ({value}) => value.trim()) => make("input", "", {...properties, value: values[key] ?? "", ...bound(key, read)});
  return {
    text: (key, placeholder = "") => input(key, {placeholder, autocomplete: "off"}),
    time: (key, type = "time") => input(key, {type}),
    number: (key, placeholder = "", limits = {}) => input(key, {type: "number", min: 0, step: "any", placeholder, ...limits}, ({value}) => value && +value),
    select: (key, options) => choice(options, values[key] ?? "", bound(key, ({value}) => value)),
    check: (key, text) => element("label", "check", make("input", "", {type: "checkbox", checked: Boolean(values[key]), ...bound(key, ({checked}) => checked)}), text),
  };
}

const sized = (className, node) => Object.assign(node, {className});
const fields = (...children) => element("div", "fields", ...children);
const section = (title, ...children) => element("section", "", element("h3", "", title), ...children);
const capacities = number => loadUnits().map(unit => labelled(`Capacity${unit && `, ${unit}`}`, number(capacityKey(unit), "no limit")));
const WHOLE = {min: 1, step: 1};

// A folded part starts open if something in it is set.
function further(title, keys, ...children) {
  const old = [...$("fleet-fields").querySelectorAll("details")].find(each => each.firstChild.textContent === title);
  return folded(title, old?.open ?? keys.some(key => fleet()[key] || fleet()[key] === 0), fields(...children));
}

function setKinds(kinds) {
  changeFleet({kinds});
  render();
}

function kindFields(kind, index, kinds) {
  const change = changes => changeFleet({kinds: fleet().kinds.with(index, {...fleet().kinds[index], ...changes})});
  const {text, time, number, select} = controls(kind, change, `kind-${index}-`), third = (name, control) => sized("third", labelled(name, control));
  const remove = () => setKinds(fleet().kinds.toSpliced(index, 1));
  return make("div", "vehicle", {role: "group", ariaLabel: `Kind ${index + 1}`},
    fields(third("Name", text("id", String(index + 1))), third("How many", number("count", "1", WHOLE)), third("Type", select("profile", PROFILES)),
      ...capacities(number).map(each => sized("third", each)), third("Starts", time("earliest")), third("Back by", time("latest")),
      third("Break, min", number("break_min")), third("Break from", time("break_earliest")), third("Break by", time("break_latest")),
      third("Most hours", number("max_hours")), third("Most stops", number("max_stops", "", WHOLE)), third("Skills", text("skills"))),
    kinds.length > 1 && make("button", "quiet icon-close", {type: "button", name: "add-kind", ariaLabel: `Remove kind ${index + 1}`, onclick: remove}));
}

function chooseSource({target: {value: source}}) {
  const {kinds, count, profile} = fleet(), capacity = Object.fromEntries(loadUnits().map(capacityKey).map(key => [key, fleet()[key]]));
  changeFleet({source, ...(source === "list" && !kinds && {kinds: [{id: "van", count, profile, ...capacity}]})});
  render();
}

function vehiclesSection({number, select}) {
  const {source = "", kinds, table} = fleet(), addKind = () => setKinds([...fleet().kinds, {}]);
  const parts = {
    "": () => [fields(labelled("How many", number("count", "as many as needed", WHOLE)), labelled("Type", select("profile", PROFILES)), ...capacities(number))],
    list: () => [...kinds.map(kindFields), element("div", "actions", action("Add a kind", "add-kind", addKind))],
    file: () => [
      element("small", "", "A row for each vehicle, with columns such as id, count, capacity, shift, start, end, skills and break_min."),
      element("div", "actions", action(table ? `${table.name}: choose another` : "Choose a file", "table", () => $("vehicles-file").click(), "candidate")),
    ],
  };
  return section("Vehicles", choice(SOURCES, source, {name: "source", ariaLabel: "How the vehicles are given", onchange: chooseSource}), ...parts[source]());
}

function daySection({text, time, check}) {
  const date = controls(state.sheet, changes => save({sheet: {...state.sheet, ...changes}})).time("date", "date"), depot = text("depot", review.depot ?? "");
  depot.setAttribute("list", "stop-ids");
  depot.onchange = () => emit("depot");
  const ids = make("datalist", "", {id: "stop-ids"}, ...review.stops.map(({id, name}) => make("option", "", {value: id}, name)));
  return section("The day", fields(
    sized("third", labelled("Date", date)), sized("third", labelled("Start", time("start"))), sized("third", labelled("Back by", time("end"))),
    element("small", "whole", "The date and the hour decide the traffic. Left empty, they are the stops' own date or the next 08:00."),
    check("mayLeaveLater", "A vehicle may leave later if that suits its route. This needs a time to be back by."),
    sized("whole", labelled("Depot", depot, "A stop's id, an address, or a latitude and longitude.")), ids));
}

function render() {
  if (!review) return;
  const made = controls(fleet(), changeFleet), {number, select, check} = made;
  refill($("fleet-fields"), vehiclesSection(made), daySection(made),
    further("Rules", ["reload", "allow_late", "on_time", "balance"],
      labelled("Reloading, min", number("reload", "no reloading"), "Vehicles may come back for more."),
      labelled("May be late by, min", number("allow_late", "never late"), "Lateness has a price."),
      labelled("Keep each window", select("on_time", [["", "On an average day"], ["0.8", "8 days in 10"], ["0.9", "9 days in 10"], ["0.95", "19 days in 20"]])),
      check("balance", "Share the work, so that the longest route is short")),
    further("Roads", ["traffic", "u_turns", "kerb_side", "drive_on", "walk_speed"],
      labelled("Traffic", select("traffic", [["", "The server's"], ["typical", "Typical"], ["light", "Light"], ["none", "None"]])),
      labelled("U-turns at stops", select("u_turns", [["", "As suits the type"], ["minor", "On minor roads"], ["none", "Only at dead ends"], ["any", "Anywhere"]])),
      labelled("Walk to the door, km/h", number("walk_speed", "usual pace"), "0 counts no walks."),
      labelled("Traffic drives on the", select("drive_on", [["", "Country's side"], ["right", "Right"], ["left", "Left"]])),
      check("kerb_side", "Arrive with each stop on the kerb side")),
    further("Search", ["seconds"], labelled("Seconds", number("seconds", "by the job's size", {min: 0.1, max: server.limits.seconds}), "You can stop it sooner.")));
  renderHint();
}

function renderHint() {
  const lack = review?.error ? "Correct the columns first." : fleet().source === "file" && !fleet().table && "Choose the table of vehicles.";
  $("plan").disabled = Boolean(lack);
  $("plan-hint").textContent = lack || (plan ? "This plans afresh. Undo brings the present plan back." : "");
}

export async function openVehicles(file) {
  changeFleet({source: "file", table: await upload(file)});
  render();
}

$("to-fleet").onclick = () => {
  showTab("fleet");
  $("fleet").querySelector("select").focus();
};
$("fleet").onsubmit = event => {
  event.preventDefault();
  if (!$("app").matches(".busy")) inTurn(planDay);
};
on("review", render);
on("tab", renderHint);
