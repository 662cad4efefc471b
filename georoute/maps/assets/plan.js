// Puts a plan on a Leaflet map.

const FADED = 0.12;
const MOST_NUMBERED_IN_VIEW = 260;
const MOST_PAIR_LINES = 8;  // beyond that, a pair's line shows when one of its stops is opened
const PAIR_LINE = {color: "#1b1b1b", dashArray: "3 6", interactive: false};
const LEFT_OUT_BADGE = {text: "!", fillColor: TROUBLE, radius: 12, weight: 2.5};
const SKIPPED_BADGE = {text: "–", fillColor: "#ffffff", color: SKIPPED, radius: 8, weight: 2};
const CONGESTION_STEPS = [1.15, 1.35, 1.6, 2];
const CONGESTION_COLOURS = ["#3787c0", "#7fbfdc", "#f2a03d", "#d6412b", "#67001f"];
const CONGESTION_LABELS = ["to 15%", "to 35%", "to 60%", "to 100%", "more"];

const congestionColour = leg => CONGESTION_COLOURS[CONGESTION_STEPS.filter(step => leg.driving_s > step * leg.free_flow_s).length];

function draw(map, data) {
  const day = data.summary.depart;
  let chosen = null, chosenTrip = null, opened = null, byCongestion = false;
  const isShown = (route, {trip}) => (!chosen || route === chosen) && (!chosenTrip || trip === chosenTrip);

  // Stops shrink to dots where their numbers would bury the map.
  function restyle() {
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
        const isOpened = opened === stop.id || opened === stop.pickup_at;
        stop.pairLine?.setStyle({opacity: isOpened ? 1 : opacity === 1 && fewPairs ? 0.65 : 0, weight: isOpened ? 3 : 1.5});
      }
    }
    for (const depot of data.depots) {
      const reloads = reloadsAt(depot, chosen ? [chosen] : data.routes).length;
      depot.badge?.setStyle({tag: reloads ? `R×${reloads}` : "", radius: 13});
    }
  }

  function show(route, trip) {
    [chosen, chosenTrip] = [route, trip];
    map.closePopup();
    const lines = route ? route.drawn.filter((line, leg) => !line.isEmpty() && isShown(route, route.legs[leg])) : [];
    const marks = [...lines, ...(route?.stops || []).filter(stop => stop.badge && isShown(route, stop)).map(stop => stop.badge)];
    fit(marks.length ? L.featureGroup(marks).getBounds() : box);
    [...marks, ...always].forEach(mark => mark.bringToFront());
    restyle();
  }

  const view = {
    showRoute(route = null) {
      data.routes.forEach(each => each.unfold(each === route));
      dock.show(route);
      show(route, null);
    },
    showTrip: (route, trip) => show(route, trip === chosenTrip ? null : trip),
    showStop(stop) {
      if (!stop.badge) return dock.showFacts(popup(stop, stop.facts()));
      fit(stop.badge.getLatLng().toBounds(300));
      stop.badge.openPopup();
    },
    colourByCongestion(isOn) {
      byCongestion = isOn;
      restyle();
    },
  };

  const linkTo = (id, text) => (data.byId.has(id) ? button("gr-link", () => view.showStop(data.byId.get(id)), text) : text);

  function badge(stop, options, facts) {
    stop.facts = facts;
    if (!isPlaced(stop)) return null;
    stop.badge = new Badge([stop.lat, stop.lon], options).addTo(map);
    stop.badge.on("popupopen popupclose", ({type}) => {
      opened = type === "popupopen" ? stop.id : null;
      restyle();
    });
    const label = () => element("span", "", stopTitle(stop), stop.start && `, ${clockTime(stop.start, day)}`);
    return stop.badge.bindPopup(() => popup(stop, facts()), {maxHeight: 320}).bindTooltip(label, {direction: "top", offset: [0, -8]});
  }

  data.routes.forEach((route, index) => {
    route.colour = ROUTE_COLOURS[index % ROUTE_COLOURS.length];
    route.paths = decodeLines(route.lines);
    route.stops = route.calls.filter(call => !isReload(call));
  });
  data.byId = new Map([...data.routes.flatMap(route => route.stops), ...data.unassigned].map(stop => [stop.id, stop]));
  const dock = clockDock(map, data, view);
  const {fit, box, streets} = framed(map, data, panel(data, view), data.routes.length > 0 && dock.node);
  map.getContainer().classList.toggle("gr-no-map", !data.hasMap);
  dock.show(null);
  fit(box);

  for (const route of data.routes) {
    route.drawn = route.paths.map(line => new ArrowLine(line).on("click", () => view.showRoute(route)).addTo(map));
  }
  for (const stop of data.routes.flatMap(route => route.stops)) {
    const source = data.byId.get(stop.pickup_at);
    if (source?.start && isPlaced(source) && isPlaced(stop)) stop.pairLine = new ArrowLine([source, stop].map(end => [end.lat, end.lon]), PAIR_LINE).addTo(map);
  }
  for (const route of data.routes) {
    route.stops.forEach(stop => badge(stop, {text: stop.number, shape: shapeOf(stop), fillColor: route.colour, ...(stop.late_s && {color: TROUBLE})},
      () => stopFacts(stop, route, day, linkTo)));
  }
  const always = [
    ...data.unassigned.map(stop => badge(stop, isSkipped(stop) ? SKIPPED_BADGE : LEFT_OUT_BADGE, () => stopFacts(stop, null, day, linkTo))),
    ...data.depots.map(depot => badge(depot, {text: "★", fillColor: "#1b1b1b", radius: 13}, () => depotFacts(depot, chosen ? [chosen] : data.routes, day))),
  ].filter(Boolean);
  map.on("moveend", restyle);
  restyle();
  dock.begin();
  printSheets(data, streets, () => (chosen ? [chosen] : data.routes));
  map.getContainer().georoute = {map, data};
}
