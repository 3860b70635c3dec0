// Paints a plan on the map: the whole fleet or one vehicle, up to a time.

const ALARM = "#d81e2c", DRIVE_GREY = "#566579", DONE_BEFORE = "#9db8ad";
const TIME_COLOURS = ["#2b1a6f", "#2f4fb0", "#1f8ac0", "#1fb0a0", "#6cc24a", "#e0bb12", "#f28a1e"];
const FATES = {
  kept: ["Same driver", "#7fa6d6"],
  moved: ["Another driver", "#f08c00"],
  added: ["New", "#1a9c5b"],
  dropped: ["No longer cleared", "#9146c8"],
};
const MOST_NAMED_VEHICLES = 12;
const MOVES_AHEAD = 6; // shown bold, so that it is plain what comes next at a junction

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

class Painter {
  constructor(plan, lines) {
    Object.assign(this, { plan, lines, colourBy: "vehicle", vehicle: null, seconds: plan.endS });
    const fates = Object.entries(plan.changes ?? {});
    this.fateOf = new Map(fates.flatMap(([fate, some]) => some.map((line) => [line, fate])));
  }

  get playing() {
    return this.seconds < this.plan.endS;
  }

  isCovered(line) {
    if (this.showsDepth) return this.plan.snow.has(line);
    return !this.vehicle && this.plan.sweepsOf[line].at(-1)?.endS <= this.seconds;
  }

  get showsDepth() {
    return this.colourBy === "depth" && !this.vehicle;
  }

  colour(line, vehicle, endS) {
    const { priorities, priorityOf } = this.plan, bands = TIME_COLOURS.length;
    if (["vehicle", "depth"].includes(this.colourBy)) return vehicle.colour;
    if (this.colourBy === "priority") return priorities[priorityOf[line]].colour;
    if (this.colourBy === "change") return FATES[this.fateOf.get(line)][1];
    return TIME_COLOURS[Math.min(Math.floor((bands * endS) / (this.plan.endS || 1)), bands - 1)];
  }

  // Rows of a name, a colour, and perhaps a style: "dashed" or "dot".
  legend() {
    const { plan, vehicle } = this, bandS = plan.endS / TIME_COLOURS.length;
    const shown = vehicle ? [vehicle] : plan.vehicles;
    const named = shown.length > 2 * MOST_NAMED_VEHICLES ? [] : shown.map((v) => [v.name, v.colour]);
    const rows = {
      vehicle: named,
      depth: this.showsDepth ? plan.snow.legend() : named,
      priority: plan.priorities.map(({ name, colour }) => [name, colour]),
      time: TIME_COLOURS.map((colour, band) => [`by ${clock((band + 1) * bandS)}`, colour]),
      change: Object.keys(FATES).filter((f) => plan.changes?.[f].length).map((f) => FATES[f]),
    }[this.colourBy];
    if (vehicle) return [...rows, ["Driving, blade up", DRIVE_GREY, "dashed"]];
    if (plan.doneBefore.size && !this.showsDepth) rows.push(["Ploughed before the re-plan", DONE_BEFORE]);
    if (plan.reasonOf.size) rows.push(["Not served", ALARM, "dashed"]);
    if (plan.marks.length) rows.push(["Its cause, numbered as in the list below", ALARM, "dot"]);
    if (plan.closed.size) rows.push(["Closed", INK, "dashed"]);
    return [...rows, [this.playing && !this.showsDepth ? "Not clear yet, or not due" : "Not due", STREET_GREY]];
  }

  paint(pen) {
    if (this.vehicle) this.paintRoute(pen, this.vehicle);
    else this.paintFleet(pen);
    const vehicles = this.vehicle ? [this.vehicle] : this.plan.vehicles;
    this.markStops(pen, vehicles);
    for (const vehicle of this.playing ? vehicles : []) {
      this.markVehicle(pen, vehicle, vehicle.placeAt(this.lines, this.seconds), vehicles.length);
    }
    if (this.vehicle) this.markOrder(pen, this.vehicle);
    else this.markCauses(pen);
  }

  paintFleet(pen) {
    const { plan, lines } = this, width = pen.streetWidth, dash = [1.5 * width + 2, width + 1];
    if (this.showsDepth) plan.snow.paint(pen, lines, this.seconds, plan.side);
    else this.paintCleared(pen);
    pen.stroke(lines, [...plan.reasonOf.keys()], { colour: ALARM, width: width + 0.5, dash });
    pen.stroke(lines, [...plan.closed], { colour: INK, width: width + 0.5, dash });
  }

  paintCleared(pen) {
    const { plan, lines } = this, width = pen.streetWidth;
    pen.stroke(lines, [...plan.doneBefore], { colour: DONE_BEFORE, width });
    if (this.colourBy === "change") {
      pen.stroke(lines, plan.changes.dropped, { colour: FATES.dropped[1], width });
    }
    const clear = plan.cleared.filter((line) => this.isCovered(line));
    if (this.colourBy === "priority") clear.sort((a, b) => plan.priorityOf[b] - plan.priorityOf[a]);
    const groups = groupBy(clear, (line) => {
      const { vehicle, endS } = plan.sweepsOf[line].at(-1);
      return this.colour(line, vehicle, endS);
    });
    groups.forEach((some, colour) => pen.stroke(lines, some, { colour, width }));
  }

  // Each direction of a street is drawn on its own side, and a middle sweep between them.
  offset(pen, vehicle, move) {
    return ["middle", "single"].includes(vehicle.kinds[move]) ? 0 : 0.7 * pen.streetWidth * this.plan.side;
  }

  strokeMoves(pen, vehicle, moves, style) {
    const offsets = moves.map((m) => this.offset(pen, vehicle, m) * (vehicle.arcs[m] & 1 ? -1 : 1));
    pen.stroke(this.lines, moves.map((move) => vehicle.line(move)), { ...style, offsets });
  }

  // A storm's laps lie on top of one another, so only one is drawn.
  isShown(vehicle, move) {
    return vehicle.endS[move] <= this.seconds && vehicle.endS[move] > (vehicle.lapAt(this.seconds)?.startS ?? -1);
  }

  paintRoute(pen, vehicle) {
    const width = Math.max(0.55 * pen.streetWidth, 1.5);
    const made = (move) => this.isShown(vehicle, move);
    const colourOf = (move) => this.colour(vehicle.line(move), vehicle, vehicle.endS[move]);
    const groups = groupBy(vehicle.sweeps.filter(made), colourOf), drives = vehicle.drives.filter(made);
    groups.forEach((moves, colour) => this.strokeMoves(pen, vehicle, moves, { colour, width }));
    this.strokeMoves(pen, vehicle, drives, { colour: DRIVE_GREY, width: 1.5, dash: [4, 4] });
    groups.forEach((moves, colour) => this.markArrows(pen, vehicle, moves, colour));
    this.markArrows(pen, vehicle, drives, DRIVE_GREY);
    const now = vehicle.moveAt(this.seconds);
    if (now < 0) return;
    const ahead = vehicle.moves.slice(now).filter((m) => vehicle.travels(m)).slice(0, MOVES_AHEAD);
    this.strokeMoves(pen, vehicle, ahead, { colour: INK, width: width + 1 });
    this.markArrows(pen, vehicle, ahead, INK);
  }

  pixels(pen, line) {
    return pen.sees(this.lines, line) ? this.lines.lengths[line] * pen.scale : 0;
  }

  markArrows(pen, vehicle, moves, colour) {
    for (const move of moves) {
      if (this.pixels(pen, vehicle.line(move)) < 40) continue;
      const offset = this.offset(pen, vehicle, move);
      const place = vehicle.place(this.lines, move, offset ? 0.7 : 0.5);
      pen.arrow(place, colour, 3 + pen.streetWidth / 2, offset);
    }
  }

  // The numbers of the turn sheet's lines, as many as there is room for.
  markOrder(pen, vehicle) {
    const numbered = new Set();
    for (const move of vehicle.sweeps) {
      const number = vehicle.sheetLines[move];
      if (!this.isShown(vehicle, move)) continue;
      if (numbered.has(number) || this.pixels(pen, vehicle.line(move)) < 12) continue;
      const style = { fill: "#fff", ink: INK, offset: (11 + pen.streetWidth) * this.plan.side, margin: 20 };
      if (pen.badge(vehicle.place(this.lines, move, 0.3), `${number}`, style)) numbered.add(number);
    }
  }

  // Where numbers would overlap, the cause that cuts off the most keeps its own.
  markCauses(pen) {
    const marks = this.plan.marks;
    pen.specks({ x: marks.map(({ x }) => x), y: marks.map(({ y }) => y) }, ALARM, 5);
    for (const mark of marks) pen.badge(mark, `${mark.number}`, { fill: ALARM, ink: "#fff" });
  }

  markStops(pen, vehicles) {
    const style = { fill: INK, ink: "#fff" }, lines = this.lines;
    for (const vehicle of vehicles) {
      const start = vehicle.place(lines, 0, 0);
      if (!this.plan.resumed || this.vehicle) pen.badge(start, "Start", style);
      else if (!this.playing) this.markVehicle(pen, vehicle, start, vehicles.length);
      vehicle.refills.forEach((move) => pen.badge(vehicle.place(lines, move, 1), "Refill", style));
    }
  }

  markVehicle(pen, vehicle, place, among) {
    const few = among <= MOST_NAMED_VEHICLES, style = { fill: vehicle.colour, ink: "#fff", offset: -22 };
    pen.arrow(place, INK, few ? 11 : 6);
    if (few) pen.badge({ x: place.x, y: place.y }, vehicle.name, style);
  }
}
