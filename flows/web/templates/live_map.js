// The lanes by state and age, and the trucks.

const [WAITING, CLEARED, DONE, OVERDUE, ASSUMED] = "12345";
const AGES = [[60, "#0b4fa8", "Cleared within 1 h"], [180, "#4f97dd", "1 to 3 h ago"], [Infinity, "#a3cdf0", "Over 3 h ago"]];
const LOOKS = [
  { colour: "#8d99a8", title: "Waiting", has: (state) => state === WAITING },
  { colour: "#a889cf", title: "By the timetable only", has: (state) => state === ASSUMED },
  ...AGES.map(([, colour, title], n) => ({
    colour,
    title,
    has: (state, agoMin) => state === CLEARED && AGES.findIndex(([limit]) => agoMin < limit) === n,
  })),
  { colour: "#14804a", title: "Done", has: (state) => state === DONE },
  { colour: "#e2590b", title: "Overdue", has: (state) => state === OVERDUE },
];
const STATE_WORDS = {
  [WAITING]: "waiting", [CLEARED]: "cleared for now", [DONE]: "done", [OVERDUE]: "overdue",
  [ASSUMED]: "cleared by the timetable, not seen",
};
const minutes = (count) => (count < 60 ? `${count} min` : `${Math.floor(count / 60)} h ${count % 60} min`);

class LiveMap extends StreetMap {
  constructor(onPick) {
    super();
    this.trucks = new Map();
    this.groups = [];
    this.closed = this.picked = [];
    this.paint = (pen) => this.paintLanes(pen);
    this.describe = (line) => [...new Set([2 * line, 2 * line + 1].flatMap((arc) => this.laneWords(arc)))];
    this.map.on("click", ({ latlng }) => {
      const line = this.lines.nearest(this.map.project(latlng, 0), 20 / 2 ** this.map.getZoom());
      if (line >= 0) onPick(line);
    });
    this.show(this.lines.bounds());
  }

  update({ lanes, closed, vehicles }) {
    Object.assign(this, { lanes, closed });
    this.groups = LOOKS.map((look) => ({ ...look, arcs: [] }));
    for (let arc = 0; lanes && arc < lanes.state.length; arc++) {
      this.groups.find((look) => look.has(lanes.state[arc], lanes.agoMin[arc]))?.arcs.push(arc);
    }
    const shown = this.groups.filter(({ arcs }) => arcs.length);
    if (closed.length) shown.push({ colour: "#c8202f", title: "Closed", dashed: true });
    byId("legend").replaceChildren(...shown.map(({ colour, title, dashed }) => {
      const entry = element("span", title), mark = element("i");
      mark.style.color = colour;
      mark.className = dashed ? "dashed" : "";
      entry.prepend(mark);
      return entry;
    }));
    this.placeTrucks(vehicles);
    this.redraw();
  }

  placeTrucks(vehicles) {
    for (const [name, marker] of this.trucks) {
      if (vehicles[name]?.lat == null && this.trucks.delete(name)) marker.remove();
    }
    for (const [name, { lat, lon, troubled }] of Object.entries(vehicles)) {
      if (lat === null) continue;
      if (!this.trucks.has(name)) {
        const icon = L.divIcon({ className: "truck", html: element("div", name), iconSize: [14, 14] });
        this.trucks.set(name, L.marker([lat, lon], { icon, interactive: false, keyboard: false }).addTo(this.map));
      }
      this.trucks.get(name).setLatLng([lat, lon]).getElement().classList.toggle("troubled", troubled);
    }
  }

  find(name) {
    this.map.setView(this.trucks.get(name).getLatLng(), Math.max(this.map.getZoom(), 16));
    byId("map").scrollIntoView({ block: "nearest" });
  }

  pick(lines) {
    this.picked = lines;
    this.redraw();
  }

  paintLanes(pen) {
    const width = Math.max(0.7 * pen.streetWidth, 1.3);
    pen.stroke(this.lines, this.picked, { colour: "#ffd233", width: 2 * width + 10 });
    for (const { colour, arcs } of this.groups) {
      const offsets = arcs.map((arc) => (arc & 1 ? -SIDE : SIDE) * 0.55 * width);
      pen.stroke(this.lines, arcs.map((arc) => arc >> 1), { colour, width, offsets });
    }
    pen.stroke(this.lines, this.closed, { colour: "#c8202f", width: 2 * width + 2, dash: [6, 5] });
  }

  laneWords(arc) {
    const state = STATE_WORDS[this.lanes?.state[arc]];
    if (!state) return [];
    const ago = this.lanes.agoMin[arc], next = this.lanes.nextMin[arc];
    const times = [ago >= 0 && `last pass ${minutes(ago)} ago`, next >= 0 && `next in ${minutes(next)}`];
    return [`Lane ${[state, ...times.filter(Boolean)].join("; ")}`];
  }
}
