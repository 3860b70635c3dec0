// A Leaflet map of the area's streets, on one canvas. A page sets `paint` and `describe`.

const STREET_GREY = "#cdd5de";
const CANVAS_MARGIN = 0.15; // drawn beyond each edge, so that a short drag shows no blank
const MOST_NAMES = 40;

function element(tag, text = "") {
  return Object.assign(document.createElement(tag), { textContent: text });
}

class StreetMap {
  constructor() {
    const streets = readData("streets");
    this.lines = new Lines(streets.lines);
    this.name = (line) => streets.names[streets.nameOf[line]];
    this.paint = () => {}; // draws over the grey streets, given a Pen
    this.isCovered = () => false; // whether `paint` hides a street anyway
    this.describe = () => []; // further lines of a street's tooltip
    this.describeSpot = () => null; // a tooltip in place of a street's, given a place and a reach

    this.map = L.map("map", { zoomSnap: 0.1, maxZoom: 19, scrollWheelZoom: false });
    this.credit = element("span", streets.credit).innerHTML;
    this.map.attributionControl.setPrefix("Leaflet").addAttribution(this.credit);
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated", this.map.getPane("overlayPane"));
    this.tooltip = L.tooltip({ opacity: 1 });
    this.map
      .on("moveend resize", () => this.draw())
      .on("zoom", () => this.follow(this.map.getCenter(), this.map.getZoom()))
      .on("zoomanim", ({ center, zoom }) => this.follow(center, zoom))
      .on("mousemove click", ({ latlng }) => this.hover(latlng))
      .on("mouseout movestart", () => this.tooltip.close())
      // The wheel scrolls the page until the reader takes hold of the map.
      .on("focus mousedown", () => this.map.scrollWheelZoom.enable())
      .on("blur", () => this.map.scrollWheelZoom.disable());
    if (streets.tiles) this.offerTiles(streets.tiles);
    L.control.scale().addTo(this.map);
    matchMedia("print").addEventListener("change", () => this.refit());
  }

  show(bounds) {
    this.map.fitBounds(bounds, { padding: [16, 16], maxZoom: 17.5, animate: false });
    this.shown = { bounds, view: this.map.getBounds() };
  }

  // Paper has another shape than the screen: keep what the reader was looking at.
  refit() {
    const { bounds, view } = this.shown;
    const wanted = view.equals(this.map.getBounds()) ? bounds : this.map.getBounds();
    this.map.invalidateSize({ animate: false });
    this.show(wanted);
  }

  offerTiles(address) {
    const box = byId("tiles");
    // A page opened from disk sends no Referer, and OpenStreetMap's servers block such requests.
    if (location.protocol === "file:" && /^https?:\/\/([^/]*\.)?(openstreetmap|osm)\.org\//i.test(address)) {
      box.disabled = true;
      byId("tiles-state").textContent = "(not from a file)";
      box.parentElement.title = "OpenStreetMap gives no tiles to a page opened from disk. Serve the page, or set SNOWCORE_TILE_URL.";
      return;
    }
    const tiles = L.tileLayer(address, {
      maxZoom: 19,
      opacity: 0.55,
      referrerPolicy: "origin", // a published report's path is its password
      attribution: "© OpenStreetMap contributors",
    });
    tiles.on("tileerror", () => (byId("tiles-state").textContent = "(not reachable)"));
    box.addEventListener("change", () => (box.checked ? tiles.addTo(this.map) : tiles.remove()));
  }

  // Draw at the next frame, however often this is called until then.
  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  draw() {
    const { map, canvas } = this, density = Math.min(devicePixelRatio, 2);
    const margin = map.getSize().multiplyBy(CANVAS_MARGIN).round();
    const size = map.getSize().add(margin.multiplyBy(2));
    this.corner = map.containerPointToLatLng(margin.multiplyBy(-1));
    this.zoom = map.getZoom();
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint(margin.multiplyBy(-1)));
    const [width, height] = [size.x, size.y].map((side) => Math.round(side * density));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = canvas.getContext("2d");
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, size.x, size.y);
    const pen = new Pen(context, map.project(this.corner, 0), size, this.zoom);
    const bare = this.lines.all.filter((line) => !this.isCovered(line));
    pen.stroke(this.lines, bare, { colour: STREET_GREY, width: Math.max(0.6 * pen.streetWidth, 1) });
    this.paint(pen);
    this.writeNames(pen);
  }

  // Stretch the last drawing while the map zooms.
  follow(centre, zoom) {
    if (!this.corner) return;
    const map = this.map, middle = map.containerPointToLayerPoint(map.getSize().divideBy(2));
    const place = map.project(this.corner, zoom).subtract(map.project(centre, zoom)).add(middle);
    L.DomUtil.setTransform(this.canvas, place, map.getZoomScale(zoom, this.zoom));
  }

  // With no tiles, names are all that tells the reader where they are. Long streets come first.
  writeNames(pen) {
    const lines = this.lines, streets = new Map();
    for (const line of lines.all) {
      const name = this.name(line);
      if (!name || !pen.sees(lines, line)) continue;
      const street = streets.get(name) ?? streets.set(name, { name, line, pixels: 0 }).get(name);
      street.pixels += lines.lengths[line] * pen.scale;
      if (lines.lengths[line] > lines.lengths[street.line]) street.line = line;
    }
    const fits = ({ name, line, pixels }) =>
      lines.lengths[line] * pen.scale > (pixels > 20 * name.length ? 2 : 5) * name.length;
    const longest = [...streets.values()].filter(fits).sort((a, b) => b.pixels - a.pixels);
    for (const { name, line } of longest.slice(0, MOST_NAMES)) pen.label(lines.along(line, 0.5), name);
  }

  describeStreet(place, reach) {
    const line = this.lines.nearest(place, reach);
    return line < 0 ? null : [this.name(line) || "Unnamed street", ...this.describe(line)];
  }

  hover(latlng) {
    const place = this.map.project(latlng, 0), reach = 14 / 2 ** this.map.getZoom();
    const said = this.describeSpot(place, reach) ?? this.describeStreet(place, reach);
    this.tooltip.close();
    if (!said) return;
    const content = element("div");
    content.append(...said.map((text, n) => element(n ? "div" : "b", text)));
    const share = this.map.latLngToContainerPoint(latlng).unscaleBy(this.map.getSize());
    const side = share.x < 0.5 ? "right" : "left";
    const direction = share.y < 0.3 ? "bottom" : "top";
    this.tooltip.options.direction = Math.abs(share.x - 0.5) > 0.25 ? side : direction;
    this.map.openTooltip(this.tooltip.setLatLng(latlng).setContent(content));
  }
}
