// Elements and wording. Users' text only ever goes in as text nodes.

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter(child => child || child === 0));
  return made;
}

function button(className, onClick, ...children) {
  return Object.assign(element("button", className, ...children), {type: "button", onclick: onClick});
}

function tickBox(text, checked, onChange) {
  return element("label", "", Object.assign(element("input"), {type: "checkbox", checked, onchange: event => onChange(event.target.checked)}), text);
}

const row = (className, onClick, ...cells) => button(`gr-row ${className}`, onClick, ...cells);
const figure = (value, name) => element("div", "", element("b", "", String(value)), name);

function swatch(colour) {
  const made = element("span", "gr-swatch");
  made.style.background = colour;
  return made;
}

function popup(place, facts) {
  const rows = facts.filter(([, value]) => value)
    .map(([name, value]) => element("tr", "", element("th", "", name), element("td", "", value)));
  return element("div", "gr-popup", element("strong", "", stopTitle(place)), element("table", "", ...rows));
}

// Times are cut from their ISO text, so they stay local to the map wherever the page is opened.
function clockTime(iso, firstDay) {
  const days = Math.round((Date.parse(iso.slice(0, 10)) - Date.parse(firstDay.slice(0, 10))) / 864e5);
  return iso.slice(11, 16) + (days ? ` +${days}d` : "");
}

function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`;
}

const epoch = iso => Date.parse(iso) / 1000;
const longDate = iso => new Date(iso.slice(0, 10)).toLocaleDateString("en-GB", {dateStyle: "full", timeZone: "UTC"});
const kilometres = metres => `${(metres / 1000).toFixed(metres < 1e5 ? 1 : 0)} km`;
const percent = chance => `${Math.floor(100 * chance)}%`;
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const stopTitle = stop => stop.name || stop.id;
const vehicleTitle = name => (/^\d+$/.test(name) ? `Vehicle ${name}` : name);

function amounts(byUnit, limits = {}) {
  const text = ([unit, amount]) => `${+amount.toFixed(3)}${unit in limits ? ` of ${limits[unit]}` : ""} ${unit}`.trim();
  return Object.entries(byUnit).map(text).join(", ");
}

const joined = (...parts) => parts.filter(Boolean).join(" · ");
const timeOfDay = text => (text.includes("T") ? text.slice(11, 16) : text);
const timeSpan = (from, to, day) => `${clockTime(from, day)}–${clockTime(to, day)}`;

function windowsText(stop) {
  const one = ([from, to]) => (from && to ? `${timeOfDay(from)}–${timeOfDay(to)}` : from ? `from ${timeOfDay(from)}` : `by ${timeOfDay(to)}`);
  return stop.windows.map(one).join(", ");
}
