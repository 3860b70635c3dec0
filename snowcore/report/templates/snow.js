// The depth of snow on each lane through a storm. Both directions of a single sweep are arc 2n.

const DEPTH_COLOURS = ["#1a9c5b", "#8ccfc4", "#6db4e6", "#3f86d4", "#2f4fb0", "#3b2a8c", "#1c1240"];
const OVERDUE = "#f2600c";

// The number of sorted values that are at most `value`.
function countUpTo(sorted, value) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

class Snow {
  constructor(data, vehicles) {
    Object.assign(this, data);
    this.arcs = [...data.lanes.keys()].filter((arc) => data.lanes[arc]);
    this.passesS = data.lanes.map(() => []);
    data.earlier.arcs.forEach((arc, n) => this.passesS[arc].push(data.earlier.endS[n]));
    for (const { sweeps, kinds, arcs, endS } of vehicles) {
      for (const move of sweeps) {
        if (kinds[move] === "middle") continue; // it only moves the snow aside
        this.passesS[kinds[move] === "side" ? arcs[move] : arcs[move] & ~1].push(endS[move]);
      }
    }
    this.passesS.forEach((times) => times.sort((a, b) => a - b));
  }

  fallen(seconds) {
    const cm = this.fallenCm, hours = Math.min(Math.max((seconds + this.atS) / 3600, 0), cm.length - 1);
    const hour = Math.min(Math.floor(hours), cm.length - 2);
    return cm[hour] + (hours - hour) * (cm[hour + 1] - cm[hour]);
  }

  // Of the lanes in an arc's direction, the one that has waited longest.
  lane(arc, seconds) {
    const times = this.passesS[arc], { maxCm, withinS } = this.rules[this.ruleOf[arc >> 1]];
    const clearedCm = this.fallen(times[countUpTo(times, seconds) - this.lanes[arc]] ?? -Infinity);
    const overdue = maxCm !== null && this.fallen(seconds - withinS) - clearedCm > maxCm + 0.01;
    return { cm: this.fallen(seconds) - clearedCm, overdue };
  }

  // An index into `legend()`. The higher, the worse.
  band(arc, seconds) {
    const { cm, overdue } = this.lane(arc, seconds);
    return overdue ? DEPTH_COLOURS.length : countUpTo(this.bandTops, cm / this.unit.cm - 0.02);
  }

  spell(cm) {
    return `${Math.round((10 * cm) / this.unit.cm) / 10} ${this.unit.name}`;
  }

  legend() {
    const tops = this.bandTops, name = this.unit.name;
    const names = [...tops.map((top) => `up to ${top} ${name}`), `over ${tops.at(-1)} ${name}`];
    return [...names.map((text, band) => [text, DEPTH_COLOURS[band]]), ["Overdue", OVERDUE]];
  }

  // Close up, each direction is drawn on its own side; from afar a street shows its worse one.
  paint(pen, lines, seconds, side) {
    const rows = this.legend(), bands = rows.map(() => []), apart = pen.streetWidth >= 4;
    const twoWay = (arc) => this.lanes[arc ^ 1] > 0;
    for (const arc of this.arcs) {
      if (!pen.sees(lines, arc >> 1) || (!apart && arc & 1 && twoWay(arc))) continue;
      const other = !apart && twoWay(arc) ? this.band(arc ^ 1, seconds) : 0;
      bands[Math.max(this.band(arc, seconds), other)].push(arc);
    }
    const width = apart ? 0.75 * pen.streetWidth : pen.streetWidth;
    const offset = (arc) => (apart && twoWay(arc) ? 0.5 * width * side * (arc & 1 ? -1 : 1) : 0);
    bands.forEach((arcs, band) => {
      pen.stroke(lines, arcs.map((arc) => arc >> 1), { colour: rows[band][1], width, offsets: arcs.map(offset) });
    });
  }

  has(line) {
    return this.lanes[2 * line] + this.lanes[2 * line + 1] > 0;
  }

  describe(line, seconds) {
    const lanes = [2 * line, 2 * line + 1].filter((arc) => this.lanes[arc]).map((arc) => this.lane(arc, seconds));
    if (!lanes.length) return [];
    const { maxCm } = this.rules[this.ruleOf[line]], depth = this.spell(Math.max(...lanes.map(({ cm }) => cm)));
    const limit = maxCm === null ? "" : ` (limit ${this.spell(maxCm)})`;
    return [`${depth} deep at ${clock(seconds)}${limit}${lanes.some((lane) => lane.overdue) ? ", overdue" : ""}`];
  }

  status(lines, seconds) {
    let all = 0, overdue = 0;
    for (const arc of this.arcs) {
      all += lines.lengths[arc >> 1];
      if (this.lane(arc, seconds).overdue) overdue += lines.lengths[arc >> 1];
    }
    const late = overdue ? `about ${Math.ceil((100 * overdue) / all)} % of the lanes are` : "no lane is";
    return `${this.spell(this.fallen(seconds))} has fallen, and ${late} overdue`;
  }
}
