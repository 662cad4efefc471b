// The saved map of a plan: its marks with their popups, the panel and the clock.

function draw(map, data) {
  const day = unpackPlan(data).summary.depart;
  const shownRoutes = () => (marks.look.chosen ? [marks.look.chosen] : data.routes);

  function show(route, trip) {
    map.closePopup();
    view.showStep(null);
    fit(marks.choose(route, trip) || box);
  }

  const view = {
    showRoute(route = null) {
      data.routes.forEach(each => each.unfold(each === route));
      dock.show(route);
      show(route, null);
    },
    showTrip: (route, trip) => show(route, trip === marks.look.trip ? null : trip),
    showStop(stop) {
      if (stop.candidateMarks?.length) fit(L.featureGroup(stop.candidateMarks).getBounds().extend(stop.candidateMarks[0].getLatLng().toBounds(300)));
      if (!stop.badge) return dock.showFacts(popup(stop, stop.facts()));
      fit(stop.badge.getLatLng().toBounds(300));
      stop.badge.openPopup();
    },
    colourByCongestion: byCongestion => marks.restyle({byCongestion}),
  };

  const linkTo = (id, text) => (data.byId.has(id) ? button("gr-link", () => view.showStop(data.byId.get(id)), text) : text);

  function explain(stop, facts) {
    stop.facts = facts;
    stop.candidateMarks?.forEach(mark => mark.bindPopup(() => popup(stop, facts()), {maxHeight: 320}));
    stop.badge?.bindPopup(() => popup(stop, facts()), {maxHeight: 320})
      .on("popupopen popupclose", ({type}) => marks.restyle({opened: type === "popupopen" ? stop.id : null}));
  }

  const dock = clockDock(map, data, view);
  const {fit, box, streets} = framed(map, data, panel(data, view), data.routes.length > 0 && dock.node);
  view.showStep = stepMark(map, fit);
  map.getContainer().classList.toggle("gr-no-map", !data.hasMap);
  dock.show(null);
  fit(box);

  const marks = planMarks(map, data, view.showRoute);
  data.routes.forEach(route => route.stops.forEach(stop => explain(stop, () => stopFacts(stop, route, day, linkTo))));
  data.unassigned.forEach(stop => explain(stop, () => stopFacts(stop, null, day, linkTo)));
  data.depots.forEach(depot => explain(depot, () => depotFacts(depot, shownRoutes(), day)));
  dock.begin();
  view.showSheet = sheetsOf(data, streets, shownRoutes);
  map.getContainer().georoute = {map, data};
}
