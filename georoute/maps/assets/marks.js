// Routes and stops. They draw on Leaflet's one canvas, which stays quick with thousands of them.

// Paul Tol's and Okabe and Ito's colours, which colour-blind people can tell apart. Red is kept for trouble.
const ROUTE_COLOURS = [
  "#0072b2", "#e69f00", "#009e73", "#aa4499", "#332288", "#56b4e9", "#999933", "#882255", "#44aa99", "#8c510a",
];
const TROUBLE = "#cc3311";
const SKIPPED = "#8a867c";
const ARROW_SPACING = 70;

const ArrowLine = L.Polyline.extend({
  options: {arrows: true, bubblingMouseEvents: false},

  _updatePath() {
    L.Polyline.prototype._updatePath.call(this);
    if (!this._renderer._drawing || !this.options.arrows) return;
    const pen = this._renderer._ctx;
    pen.beginPath();
    for (const part of this._parts) {
      let toNext = ARROW_SPACING / 2;
      for (let index = 1; index < part.length; index++) {
        const from = part[index - 1], length = from.distanceTo(part[index]);
        const dx = (part[index].x - from.x) / length, dy = (part[index].y - from.y) / length;
        for (; toNext < length; toNext += ARROW_SPACING) {
          const x = from.x + dx * toNext, y = from.y + dy * toNext;
          pen.moveTo(x + 6 * dx, y + 6 * dy);
          pen.lineTo(x - 4 * dx - 5 * dy, y - 4 * dy + 5 * dx);
          pen.lineTo(x - 4 * dx + 5 * dy, y - 4 * dy - 5 * dx);
          pen.closePath();
        }
        toNext -= length;
      }
    }
    pen.globalAlpha = this.options.opacity;
    pen.fillStyle = this.options.color;
    pen.fill("nonzero");
  },
});

// A diamond is a stop where something is collected, and a square one that receives it.
const CORNERS = {
  diamond: [[0, -1.35], [1.35, 0], [0, 1.35], [-1.35, 0]],
  square: [[-0.92, -0.92], [0.92, -0.92], [0.92, 0.92], [-0.92, 0.92]],
};
const isPlaced = place => place.lat !== null;  // with a matrix, a place needs no position
const shapeOf = stop => (stop.collect ? "diamond" : stop.pickup_at ? "square" : "circle");

function outline(pen, shape, x, y, radius) {
  pen.beginPath();
  if (shape in CORNERS) CORNERS[shape].forEach(([right, down]) => pen.lineTo(x + right * radius, y + down * radius));
  else pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.closePath();
}

// A depot's tag, such as R2 for two reloads.
function paintTag(pen, text, x, y) {
  pen.font = "700 10px system-ui, sans-serif";
  const width = pen.measureText(text).width + 8;
  Object.assign(pen, {fillStyle: "#fff", strokeStyle: "#1b1b1b", lineWidth: 1.5}).fillRect(x, y - 7, width, 14);
  pen.strokeRect(x, y - 7, width, 14);
  Object.assign(pen, {fillStyle: "#1b1b1b"}).fillText(text, x + width / 2, y + 0.5);
}

const Badge = L.CircleMarker.extend({
  options: {radius: 10, color: "#fff", weight: 1.5, fillOpacity: 1, shape: "circle", tag: ""},

  // Leaflet repaints only within these bounds, which must hold the corners and the tag.
  _updateBounds() {
    const reach = 1.4 * this._radius + this._clickTolerance() + 2, tag = this.options.tag ? 40 : 0;
    this._pxBounds = L.bounds(this._point.subtract([reach, reach]), this._point.add([reach + tag, reach]));
  },

  _updatePath() {
    if (!this._renderer._drawing || this._empty()) return;
    outline(this._renderer._ctx, this.options.shape, this._point.x, this._point.y, this._radius);
    this._renderer._fillStroke(this._renderer._ctx, this);
    if (this._radius < 8) return;
    const pen = this._renderer._ctx, text = String(this.options.text);
    pen.globalAlpha = this.options.opacity;
    pen.fillStyle = inkOn(this.options.fillColor);
    pen.font = `600 ${text.length > 2 ? 9 : this._radius + 1}px system-ui, sans-serif`;
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.fillText(text, this._point.x, this._point.y + 0.5);
    if (this.options.tag) paintTag(pen, this.options.tag, this._point.x + 8, this._point.y - 11);
  },
});

function mixed(from, to, share) {
  const channel = start => Math.round([from, to].reduce((sum, colour, side) =>
    sum + parseInt(colour.slice(start, start + 2), 16) * (side ? share : 1 - share), 0));
  return `rgb(${[1, 3, 5].map(channel)})`;
}

function inkOn(colour) {
  const [red, green, blue] = [1, 3, 5].map(start => parseInt(colour.slice(start, start + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue > 135 ? "#111" : "#fff";
}
