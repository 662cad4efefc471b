// The day as bars: one for each vehicle, or for one vehicle its load, and a bar for each call with its windows.

const BAR_COLOURS = {
  service: "#a9a59b", late: TROUBLE, waiting: "#edeae2", parking: "#67635a", reload: "#000000", break: "#f0e442",
  walking: "#b5d99c", window: "#dcebf6", "may be late": "#f9ddd5",
};
const LABEL_WIDTH = 112, AXIS_HEIGHT = 16, LOAD_HEIGHT = 30;

// A plan's times as seconds since 1970, and as the map's clock shows them.
function dayClock({summary, routes}) {
  const known = [summary.depart, ...routes.flatMap(route => [route.start, route.end, ...route.stops.map(stop => stop.start)])];
  const offset = iso => epoch(`${iso.slice(0, 19)}Z`) - epoch(iso);
  const offsets = known.map(iso => [epoch(iso), offset(iso)]).sort((one, other) => one[0] - other[0]);
  const offsetAt = time => (offsets.findLast(([since]) => since <= time) || offsets[0])[1];
  const start = routes.length ? Math.min(...routes.map(route => epoch(route.start))) : offsets[0][0];
  return {
    start,
    end: Math.max(start + 60, offsets.at(-1)[0]),
    offsetAt,
    label: time => clockTime(new Date(1000 * (time + offsetAt(time))).toISOString(), summary.depart),
  };
}

// A stop's windows, on the day of its visit.
function openPeriods(stop, clock) {
  const served = epoch(stop.start), midnight = Math.floor((served + clock.offsetAt(served)) / 86400) * 86400 - clock.offsetAt(served);
  const at = text => (!text.includes("T") ? midnight + text.split(":").reduce((sum, part, rank) => sum + part * 60 ** (2 - rank), 0)
    : /[Z+-]/.test(text.slice(19)) ? epoch(text) : epoch(`${text}Z`) - clock.offsetAt(served));
  return stop.windows.map(([from, to]) => {
    const opens = from ? at(from) : -Infinity, closes = to ? at(to) : Infinity;
    return closes >= opens ? [opens, closes] : served >= opens ? [opens, closes + 86400] : [opens - 86400, closes];
  });
}

// Bars are [from, to, a name in BAR_COLOURS or a colour].
function callBars(call) {
  const arrive = epoch(call.arrive), start = epoch(doorTime(call));
  const walks = walkSpans(call).map(span => [...span, "walking"]);
  const work = isReload(call) ? [start, start + call.reload_s, "reload"] : [start, start + call.service_s, call.late_s ? "late" : "service"];
  return [[arrive, epoch(call.leave), "waiting"], ...(call.parking_s ? [[arrive, arrive + call.parking_s, "parking"]] : []), ...walks, work];
}

function windowBars(stop, clock) {
  const periods = openPeriods(stop, clock), allowance = 60 * stop.allow_late_min;
  const allowed = allowance ? periods.map(([, closes]) => [closes, closes + allowance, "may be late"]) : [];
  return [...allowed, ...periods.map(period => [...period, "window"])];
}

function timelineRows(data, chosen, clock) {
  const rests = route => route.breaks.map(rest => [epoch(rest.start), epoch(rest.end), "break"]);
  const whole = route => ({
    label: vehicleTitle(route.vehicle),
    route,
    bars: [[epoch(route.start), epoch(route.end), route.colour], ...route.calls.flatMap(callBars), ...rests(route)],
  });
  if (!chosen) return data.routes.map(whole);
  return [whole(chosen), ...chosen.calls.map((call, index) => {
    const since = epoch(index ? chosen.calls[index - 1].leave : chosen.start);
    const bars = [[since, epoch(call.arrive), chosen.colour], ...callBars(call), ...rests(chosen).filter(([from]) => since <= from && from < epoch(call.leave))];
    if (isReload(call)) return {label: `R  Trip ${call.trip}`, trip: call.trip, since, bars};
    return {label: `${call.number}  ${stopTitle(call)}`, stop: call, since, bars: [...windowBars(call, clock), ...bars]};
  })];
}

// A strip for each unit, as high as the capacity. What is above the capacity is red.
function paintLoads(pen, route, x) {
  const steps = [[route.start, route.departures[0].loaded], ...route.calls.map(call => [call.leave, call.load]), [route.end]];
  Object.entries(route.load).forEach(([unit, peak], rank) => {
    const limit = route.capacity[unit] ?? peak, floor = (rank + 1) * LOAD_HEIGHT - 3, scale = (LOAD_HEIGHT - 6) / (Math.max(peak, limit) || 1);
    const left = x(epoch(route.start)), right = x(epoch(route.end));
    Object.assign(pen, {fillStyle: "#1b1b1b"}).fillText(`Load ${unit}`, 0, floor - 18, LABEL_WIDTH - 8);
    Object.assign(pen, {fillStyle: "#5c5c5c"}).fillText(`peak ${amounts({"": peak}, unit in route.capacity ? {"": limit} : {})}`, 0, floor - 5, LABEL_WIDTH - 8);
    steps.slice(0, -1).forEach(([since, load], step) => {
      const from = Math.round(x(epoch(since))), to = Math.round(x(epoch(steps[step + 1][0])));
      pen.fillStyle = load[unit] > limit + 1e-6 ? TROUBLE : mixed(route.colour, "#ffffff", 0.45);
      pen.fillRect(from, floor, to - from, -load[unit] * scale);
    });
    pen.fillStyle = "#a9a59b";
    [0, ...(unit in route.capacity ? [limit] : [])].forEach(level => pen.fillRect(left, floor - level * scale - 0.5, right - left, 1));
  });
}

function timeline(data, clock, view, setTime, status) {
  const axis = element("canvas", "gr-axis"), loads = element("canvas", "gr-loads"), canvas = element("canvas"), cursor = element("div", "gr-cursor");
  const bars = element("div", "gr-bars", canvas), key = element("div", "gr-key");
  const node = element("div", "gr-timeline", axis, loads, bars, key, cursor);
  let rows = [], chosen = null, rowHeight = 16, now = clock.start, followed = -1;  // the row of the call at `now`
  const x = time => LABEL_WIDTH + (bars.clientWidth - LABEL_WIDTH - 14) * Math.min(1, Math.max(0, (time - clock.start) / (clock.end - clock.start)));

  function pen(target, height) {
    const sharpness = Math.min(window.devicePixelRatio, 30000 / height), context = target.getContext("2d");
    Object.assign(target, {width: bars.clientWidth * sharpness, height: height * sharpness});
    Object.assign(target.style, {width: `${bars.clientWidth}px`, height: `${height}px`});
    context.scale(sharpness, sharpness);
    return Object.assign(context, {font: "11px system-ui, sans-serif", textBaseline: "middle"});
  }

  function paint() {
    if (!bars.clientWidth) return;
    rows = timelineRows(data, chosen, clock);
    rowHeight = rows.length > 6 ? 14 : 18;
    canvas.style.height = `${rows.length * rowHeight}px`;  // a scroll bar may now take some width
    const body = pen(canvas, Math.max(1, rows.length * rowHeight)), top = pen(axis, AXIS_HEIGHT);
    const step = [900, 1800, 3600, 7200, 14400, 43200, 86400].find(each => x(clock.start + each) - LABEL_WIDTH > 56) || 86400 * 4;
    const offset = clock.offsetAt(clock.start);
    for (let time = Math.ceil((clock.start + offset) / step) * step - offset; time <= clock.end; time += step) {
      Object.assign(top, {fillStyle: "#5c5c5c", textAlign: "center"}).fillText(clock.label(time), x(time), AXIS_HEIGHT / 2);
      Object.assign(body, {fillStyle: "#e6e3dc"}).fillRect(Math.round(x(time)), 0, 1, rows.length * rowHeight);
    }
    rows.forEach(({label, bars: own}, rank) => {
      while (body.measureText(label).width > LABEL_WIDTH - 8) label = `${[...label].slice(0, Math.min(24, label.length - 2)).join("")}…`;
      Object.assign(body, {fillStyle: "#1b1b1b"}).fillText(label, 0, (rank + 0.5) * rowHeight);
      for (const [from, to, colour] of own) {
        Object.assign(body, {fillStyle: BAR_COLOURS[colour] || colour}).fillRect(x(from), rank * rowHeight + 2, Math.max(0.5, x(to) - x(from)), rowHeight - 4);
      }
    });
    const units = chosen ? Object.keys(chosen.load).length : 0, used = new Set(rows.flatMap(({bars: own}) => own.map(bar => bar[2])));
    loads.hidden = !units;
    if (units) paintLoads(pen(loads, units * LOAD_HEIGHT), chosen, x);
    key.replaceChildren(status, element("span", "", "Colour is driving"),
      ...Object.keys(BAR_COLOURS).filter(name => used.has(name)).map(name => element("span", "", swatch(BAR_COLOURS[name]), name)));
    moveCursor(now);
  }

  function moveCursor(time) {
    now = time;
    cursor.style.left = `${x(time)}px`;
    const rank = rows.findLastIndex(({since}) => since <= time), top = rank * rowHeight;
    const isOutOfSight = top < bars.scrollTop || top + rowHeight > bars.scrollTop + bars.clientHeight;
    if (rank !== followed && isOutOfSight) bars.scrollTop = top - 2 * rowHeight;
    followed = rank;
  }

  canvas.addEventListener("click", ({offsetX, offsetY}) => {
    const {route, stop, trip} = rows[Math.floor(offsetY / rowHeight)] || {};
    if (offsetX >= LABEL_WIDTH) setTime(clock.start + (clock.end - clock.start) * (offsetX - LABEL_WIDTH) / (x(clock.end) - LABEL_WIDTH));
    else if (stop) view.showStop(stop);
    else if (trip) view.showTrip(chosen, trip);
    else view.showRoute(route === chosen ? null : route);
  });
  new ResizeObserver(() => requestAnimationFrame(paint)).observe(node);
  return {node, moveCursor, show(route) {
    chosen = route;
    [bars.scrollTop, followed] = [0, -1];
    paint();
  }};
}
