// A sheet for each driver, on paper or a phone: a sketch of the route, its calls in order, its directions and its loading lists.

const SKETCH = {width: 700, height: 330, sharpness: 2};

function routeSketch(route, depots, streets) {
  const {width, height, sharpness} = SKETCH, canvas = element("canvas"), pen = canvas.getContext("2d");
  const places = route.stops.filter(isPlaced).map(stop => [stop.lat, stop.lon]), all = projected([...route.paths.flat(), ...places]);
  const factor = Math.min(2 ** 17, (width - 40) / (all.right - all.left), (height - 40) / (all.bottom - all.top));
  const left = (all.left + all.right - width / factor) / 2, top = (all.top + all.bottom - height / factor) / 2;
  const scale = (x, y) => [(x - left) * factor, (y - top) * factor];
  const inSight = shape => shape.right >= left && shape.left <= left + width / factor && shape.bottom >= top && shape.top <= top + height / factor;
  Object.assign(canvas, {width: width * sharpness, height: height * sharpness});
  Object.assign(pen, {lineJoin: "round", lineCap: "round"}).scale(sharpness, sharpness);
  streets.paint(pen, inSight, scale, Math.log2(factor));
  trace(pen, route.paths.map(projected), inSight, scale);
  Object.assign(pen, {strokeStyle: route.colour, lineWidth: 2.5, textAlign: "center", textBaseline: "middle"}).stroke();
  trace(pen, route.stops.filter(stop => stop.walking_s).map(stop => projected(walkPath(stop))), inSight, scale);
  pen.setLineDash([0.1, 4.5]);
  pen.stroke();
  pen.setLineDash([]);
  for (const [text, shape, {lat, lon}] of [...depots.map(depot => ["★", "circle", depot]), ...route.stops.map(stop => [stop.number, shapeOf(stop), stop])]) {
    if (lat === null) continue;
    const [x, y] = scale(...projected([[lat, lon]]).xy);
    outline(pen, shape, x, y, 7.5);
    Object.assign(pen, {fillStyle: "#fff", strokeStyle: "#111", lineWidth: 1}).fill();
    pen.stroke();
    Object.assign(pen, {fillStyle: "#111", font: "600 8.5px system-ui, sans-serif"}).fillText(text, x, y + 0.5);
  }
  return canvas;
}

const cells = (tag, texts, className = "") => element("tr", className, ...texts.map(text => element(tag, "", text)));
const table = (className, heads, rows) => element("table", className, element("thead", "", cells("th", heads)), element("tbody", "", ...labelled(rows, heads)));
// A phone has no room for columns, so there each cell shows its own heading.
function labelled(rows, heads) {
  rows.forEach(each => [...each.cells].forEach((cell, column) => cell.textContent && cell.setAttribute("data-head", heads[column])));
  return rows;
}

const unbroken = text => element("time", "", text);
const stopNotes = stop => joined(stop.name && stop.id, stop.address, isInDoubt(stop) && "position not exact", walkText(stop), ...stop.own.map(([, cell]) => cell));

// The head is repeated on every page, so it names the vehicle.
function stopsTable(route, data) {
  const day = data.summary.depart, collects = loadVaries(route), tasks = (drop, collect) => (collects ? [drop, collect] : [drop]);
  const now = data.summary.now ? epoch(data.summary.now) : -Infinity;
  const rows = agenda(route).map(item => {
    if (item.isBreak) return cells("td", ["", breakText(item, route), unbroken(timeSpan(item.start, item.end, day)), "", ...tasks("", ""), ""], "gr-rest");
    if (isReload(item)) {
      const title = element("b", "", `Reload at ${stopTitle(item)}, for trip ${item.trip}`), time = unbroken(timeSpan(item.start, item.leave, day));
      return cells("td", ["R", title, time, "", ...tasks(item.drop && `unload ${item.drop}`, item.collect && `load ${item.collect}`), "☐"], "gr-reload");
    }
    const title = element("span", "", element("b", "", stopTitle(item)), element("small", "", stopNotes(item)));
    const time = element("time", "", clockTime(doorTime(item), day), item.late_s > 0 && element("small", "", `${lateText(item)} late`));
    const windows = element("span", "", ...item.windows.map(each => element("div", "", unbroken(windowsText({windows: [each]})))));
    return cells("td", [String(item.number), title, time, windows, ...tasks(item.drop, item.collect), "☐"], epoch(item.leave) <= now ? "gr-past" : "");
  });
  const {at, drop} = route.finish, depot = data.depots.find(({id}) => id === at);
  if (depot && drop) {
    rows.push(cells("td", ["★", element("b", "", `End at ${stopTitle(depot)}`), clockTime(route.end, day), "", ...tasks(`unload ${drop}`, ""), "☐"], "gr-reload"));
  }
  return table("gr-calls", ["", `Stops of ${vehicleTitle(route.vehicle)}`, "Time", "Window", ...tasks("Drop", "Collect"), "Done"], rows);
}

function loadingList({trip, at, leave, loaded, goods}, route, data) {
  const depot = data.depots.find(({id}) => id === at), ready = text => (goods.some(each => each.ready) ? [text] : []);
  const rows = goods.map(each => cells("td", [
    each.number ?? "–", joined(each.name, each.id, !each.number && "not delivered on this trip"), amounts(each.demand), ...ready(each.ready && timeOfDay(each.ready)), "☐",
  ]));
  return element("section", "gr-loading",
    element("h2", "", `${vehicleTitle(route.vehicle)}: loading list`, route.departures.length > 1 && ` for trip ${trip}`),
    element("p", "", joined(`Leaves ${depot ? `${stopTitle(depot)} ` : ""}at ${clockTime(leave, data.summary.depart)}`,
      amounts(loaded, route.capacity) && `load ${amounts(loaded, route.capacity)}`), ". Load from the top down."),
    table("", ["Stop", "For", "Load", ...ready("Ready"), "Loaded"], rows));
}

function driverSheet(route, data, streets) {
  const day = data.summary.depart;
  return element("article", "gr-sheet",
    element("h1", "", `${vehicleTitle(route.vehicle)}, ${longDate(day)}`, replannedText(data.summary)),
    element("p", "", `${timeSpan(route.start, route.end, day)} · ${routeFacts(route)}.`),
    bringBackText(route) && element("p", "", element("b", "", bringBackText(route))),
    route.stops.some(isPlaced) && routeSketch(route, data.depots, streets),
    element("small", "", `${data.isOnMatrix ? "" : "© OpenStreetMap contributors. "}Traffic: ${data.summary.traffic}.`),
    stopsTable(route, data),
    hasSteps(route) && directionsSection(route, data),
    ...route.departures.filter(({goods}) => goods.length).map(departure => loadingList(departure, route, data)));
}

const sheetAddress = route => `#sheet=${encodeURIComponent(route.vehicle)}`;

// The sheets are made only when the page is printed. If a route is chosen, it alone is.
// Returns a function that shows one sheet in place of the map. A page that is opened at a sheet's address starts with it.
function sheetsOf(data, streets, routesToPrint) {
  const sheets = document.body.appendChild(element("div", "gr-sheets"));
  let opened = null;

  function show(route) {
    opened = route;
    sheets.classList.toggle("gr-reading", Boolean(route));
    if (!route) return sheets.replaceChildren();
    const jump = (text, part) => button("gr-button", () => sheets.querySelector(part).scrollIntoView(), text);
    const bar = element("nav", "", button("gr-button", () => show(null), "Map"), jump("Stops", ".gr-calls"),
      hasSteps(route) && jump("Directions", ".gr-directions"), button("gr-button", () => window.print(), "Print"));
    sheets.replaceChildren(bar, driverSheet(route, data, streets));
    bar.firstChild.focus();
  }

  window.addEventListener("beforeprint", () => opened || sheets.replaceChildren(...routesToPrint().map(route => driverSheet(route, data, streets))));
  const followAddress = () => show(data.routes.find(route => sheetAddress(route) === location.hash));
  window.addEventListener("hashchange", followAddress);
  followAddress();
  return show;
}
