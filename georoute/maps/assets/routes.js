// A plan's lines and stops on a Leaflet map, for the saved map and the planning page alike.

const FADED = 0.12;
const MOST_NUMBERED_IN_VIEW = 260;
const MOST_PAIR_LINES = 8;  // beyond that, a pair's line shows when one of its stops is opened
const PAIR_LINE = {color: "#1b1b1b", dashArray: "3 6", interactive: false};
const DEPOT_BADGE = {text: "★", fillColor: "#1b1b1b", radius: 13};
const LEFT_OUT_BADGE = {text: "!", fillColor: TROUBLE, radius: 12, weight: 2.5};
const SKIPPED_BADGE = {text: "–", fillColor: "#ffffff", color: SKIPPED, radius: 8, weight: 2};
const CONGESTION_STEPS = [1.15, 1.35, 1.6, 2];
const CONGESTION_COLOURS = ["#3787c0", "#7fbfdc", "#f2a03d", "#d6412b", "#67001f"];
const CONGESTION_LABELS = ["to 15%", "to 35%", "to 60%", "to 100%", "more"];

const congestionColour = leg => CONGESTION_COLOURS[CONGESTION_STEPS.filter(step => leg.driving_s > step * leg.free_flow_s).length];

// Adds to the data of plan_map.py what all the drawing code needs. `rankOf` chooses a route's colour.
function unpackPlan(data, rankOf = (route, index) => index) {
  data.routes.forEach((route, index) => {
    route.colour = ROUTE_COLOURS[rankOf(route, index) % ROUTE_COLOURS.length];
    route.paths = decodeLines(route.lines);
    route.stops = route.calls.filter(call => !isReload(call));
  });
  data.byId = new Map([...data.routes.flatMap(route => route.stops), ...data.unassigned].map(stop => [stop.id, stop]));
  return data;
}

// Gives each route its `drawn` lines, and each stop and depot that has a position its `badge`.
function planMarks(map, data, onRouteClick) {
  const group = L.layerGroup().addTo(map);
  const look = {chosen: null, trip: null, opened: null, byCongestion: false};  // a route, its trip's number, a stop's id
  const isShown = (route, {trip}) => (!look.chosen || route === look.chosen) && (!look.trip || trip === look.trip);

  // Stops shrink to dots where their numbers would bury the map.
  function restyle(changes) {
    const {chosen, opened, byCongestion} = Object.assign(look, changes);
    const bounds = map.getBounds(), shown = data.routes.flatMap(route => route.stops.filter(stop => isShown(route, stop)));
    const inView = shown.filter(stop => isPlaced(stop) && bounds.contains([stop.lat, stop.lon])).length;
    const room = map.getSize().x * map.getSize().y / 1e6, isCrowded = !chosen && inView > MOST_NUMBERED_IN_VIEW * Math.min(1, room);
    const fewPairs = shown.filter(stop => stop.pairLine).length <= MOST_PAIR_LINES;
    for (const route of data.routes) {
      route.legs.forEach((leg, index) => route.drawn[index].setStyle({
        color: byCongestion ? congestionColour(leg) : route.colour,
        weight: isCrowded ? 2 : 3.2,
        opacity: 0.9 * (isShown(route, leg) ? 1 : FADED),
        arrows: isShown(route, leg) && !isCrowded,
      }));
      for (const stop of route.stops) {
        const opacity = isShown(route, stop) ? 1 : FADED, radius = opacity === 1 && !isCrowded ? (inView > 80 * room ? 8.5 : 10) : 3.5;
        stop.badge?.setStyle({
          opacity, fillOpacity: opacity, radius: radius > 8 && stop.number > 99 ? 11 : radius,
          fillColor: byCongestion ? "#555555" : route.colour, weight: stop.late_s ? 3 : radius > 8 ? 1.5 : 0.8,
        });
        stop.walkMark?.setStyle({opacity, fillOpacity: opacity});
        const isOpened = opened === stop.id || opened === stop.pickup_at;
        stop.pairLine?.setStyle({opacity: isOpened ? 1 : opacity === 1 && fewPairs ? 0.65 : 0, weight: isOpened ? 3 : 1.5});
      }
    }
    for (const depot of data.depots) {
      const reloads = reloadsAt(depot, chosen ? [chosen] : data.routes).length;
      depot.badge?.setStyle({tag: reloads ? `R×${reloads}` : isInDoubt(depot) ? "?" : "", radius: 13});
    }
  }

  // Shows one route or trip above the others, or with no route all alike. Returns the bounds of what it raised.
  function choose(route, trip = null) {
    restyle({chosen: route, trip});
    const lines = route ? route.drawn.filter((line, leg) => !line.isEmpty() && isShown(route, route.legs[leg])) : [];
    const marks = [...lines, ...(route?.stops || []).filter(stop => stop.badge && isShown(route, stop)).map(stop => stop.badge)];
    [...marks, ...always].forEach(mark => mark.bringToFront());
    return marks.length ? L.featureGroup(marks).getBounds() : null;
  }

  function badge(stop, options) {
    if (!isPlaced(stop)) return null;
    const label = () => element("span", "", stopTitle(stop), stop.start && `, ${clockTime(doorTime(stop), data.summary.depart)}`);
    stop.badge = new Badge([stop.lat, stop.lon], {...options, ...(isInDoubt(stop) && {tag: "?"})}).bindTooltip(label, {direction: "top", offset: [0, -8]});
    return stop.badge.addTo(group);
  }

  for (const route of data.routes) {
    route.drawn = route.paths.map(line => new ArrowLine(line).on("click", () => onRouteClick(route)).addTo(group));
    for (const stop of route.stops.filter(each => each.walking_s)) stop.walkMark = walkMark(stop, route.colour).addTo(group);
  }
  for (const stop of data.routes.flatMap(route => route.stops)) {
    const source = data.byId.get(stop.pickup_at);
    if (source?.start && isPlaced(source) && isPlaced(stop)) stop.pairLine = new ArrowLine([source, stop].map(end => [end.lat, end.lon]), PAIR_LINE).addTo(group);
  }
  for (const route of data.routes) {
    route.stops.forEach(stop => badge(stop, {text: stop.number, shape: shapeOf(stop), fillColor: route.colour, ...(stop.late_s && {color: TROUBLE})}));
  }
  for (const stop of data.unassigned) stop.candidateMarks = candidateMarks(stop, group);
  const always = [
    ...data.unassigned.map(stop => badge(stop, isSkipped(stop) ? SKIPPED_BADGE : LEFT_OUT_BADGE)),
    ...data.depots.map(depot => badge(depot, DEPOT_BADGE)),
  ].filter(Boolean);
  const onMove = () => restyle();
  map.on("moveend", onMove);
  restyle();
  return {look, restyle, choose, remove() {
    map.off("moveend", onMove);
    group.remove();
  }};
}
