// The walk from the vehicle to a door that it cannot reach.

const WALK_LINE = {dashArray: "0.1 7", weight: 4, lineCap: "round", interactive: false};

const doorTime = call => call.at_door ?? call.start;
const walkPath = stop => stop.walk.geometry.map(([lon, lat]) => [lat, lon]);

function walkText({walk, walking_s}) {
  if (!walk) return "";
  if (!walking_s) return "On foot, with the stop before";
  return `Walk ${walk.on_footways ? "" : "about "}${walk.distance_m} m each way, ${duration(walking_s)} in all`;
}

const walkedText = ({walking_s, walking_m}) => walking_s > 0 && `${duration(walking_s)} and ${kilometres(walking_m)} on foot`;

// The plan counts both ways before `start`. These are the times at which they are walked, as [from, to].
function walkSpans(call) {
  if (!call.walk) return [];
  const door = epoch(call.at_door), back = [door + call.service_s, epoch(call.start) + call.service_s];
  return call.walking_s ? [[door - call.walking_s / 2, door], back] : [back];
}

// A dotted line, and a ring where the vehicle stands.
function walkMark(stop, colour) {
  const path = walkPath(stop), ring = {radius: 3.5, weight: 2, color: colour, fillColor: "#fff", interactive: false};
  return L.featureGroup([L.polyline(path, {...WALK_LINE, color: colour}), L.circleMarker(path[0], ring)]);
}
