// The plan as the map needs it: who is where when, and who clears each street.

const SWEEPS = new Set(["side", "middle", "single"]);
const DAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MOST_SWEEPS_TOLD = 8;
const DATA = readData("plan");

// The time on the area's clocks, wherever the reader is; with no known start, the time from it.
function clock(seconds) {
  const two = (number) => String(number).padStart(2, "0"), minutes = Math.round(seconds / 60);
  if (!DATA.wall) return `${Math.floor(minutes / 60)}:${two(minutes % 60)}`;
  const { startS, offsets } = DATA.wall, rounded = 60 * Math.round((startS + seconds) / 60);
  const [, offsetS, zone] = offsets.findLast(([fromS]) => fromS <= rounded - startS + 1) ?? offsets[0];
  const local = new Date(1000 * (rounded + offsetS));
  const time = `${DAYS[local.getUTCDay()]} ${two(local.getUTCHours())}:${two(local.getUTCMinutes())}`;
  return offsets.length > 1 ? `${time} ${zone}` : time;
}

function runningSum(steps) {
  let sum = 0;
  return steps.map((step) => (sum += step));
}

// A vehicle's moves are numbered from 0. Arc 2n runs along line n, and arc 2n + 1 against it.
class Vehicle {
  constructor({ name, colour, arcs, kinds, seconds, sheetLines, laps }, kindNames) {
    Object.assign(this, { name, colour, arcs, laps });
    this.kinds = kinds.map((kind) => kindNames[kind]);
    this.endS = runningSum(seconds);
    this.sheetLines = runningSum(sheetLines);
    this.moves = arcs.map((_, move) => move);
    this.sweeps = this.moves.filter((move) => SWEEPS.has(this.kinds[move]));
    this.drives = this.moves.filter((move) => this.kinds[move] === "drive");
    this.refills = this.moves.filter((move) => this.kinds[move] === "refill");
  }

  line(move) {
    return this.arcs[move] >> 1;
  }

  travels(move) {
    return this.kinds[move] === "drive" || SWEEPS.has(this.kinds[move]);
  }

  // The place at a share of a move.
  place(lines, move, share) {
    return lines.along(this.line(move), this.travels(move) ? share : 1, this.arcs[move] & 1);
  }

  // The move under way at a time, or -1 once the route is over.
  moveAt(seconds) {
    const move = countUpTo(this.endS, seconds);
    return move < this.endS.length ? move : -1;
  }

  // In a storm: the lap under way or last driven, or else the first.
  lapAt(seconds) {
    return this.laps.findLast((lap) => lap.startS <= seconds) ?? this.laps[0];
  }

  placeAt(lines, seconds) {
    const move = this.moveAt(seconds), startS = this.endS[move - 1] ?? 0;
    if (move < 0) return this.place(lines, this.moves.length - 1, 1);
    return this.place(lines, move, (seconds - startS) / (this.endS[move] - startS));
  }
}

class Plan {
  constructor(data) {
    Object.assign(this, data);
    this.endS = Math.ceil(data.makespanS);
    this.vehicles = data.vehicles.map((vehicle) => new Vehicle(vehicle, data.kinds));
    this.snow = data.snow && new Snow(data.snow, this.vehicles);
    this.sweepsOf = data.priorityOf.map(() => []); // by line, in order of time
    for (const vehicle of this.vehicles) {
      for (const move of vehicle.sweeps) {
        this.sweepsOf[vehicle.line(move)].push({ vehicle, move, endS: vehicle.endS[move] });
      }
    }
    this.sweepsOf.forEach((sweeps) => sweeps.sort((a, b) => a.endS - b.endS));
    this.cleared = [...this.sweepsOf.keys()].filter((line) => this.sweepsOf[line].length);
    this.doneBefore = new Set(data.doneBefore);
    this.closed = new Set(data.closed);
    this.reasonOf = new Map(
      data.unserved.flatMap(({ reason, lines }) => lines.map((line) => [line, reason])),
    );
    this.marks = data.unserved.flatMap(({ reason, marks }) =>
      marks.map((mark) => ({ ...mark, reason, ...CRS.latLngToPoint(mark, 0) })),
    );
  }

  // The tooltip of the nearest cause within reach, if there is one.
  describeCause(place, reach) {
    const near = this.marks.filter((mark) => place.distanceTo(mark) < reach);
    const [mark] = near.sort((a, b) => place.distanceTo(a) - place.distanceTo(b));
    if (!mark) return null;
    const here = near.filter(({ number }) => number === mark.number);
    const where = `${mark.lat.toFixed(5)}, ${mark.lng.toFixed(5)}`;
    return [`Cause ${mark.number}, at ${where}`, ...here.map((each) => `${each.length} not served: ${each.reason}`)];
  }

  // The lines of a street's tooltip.
  describe(line, seconds) {
    const sweeps = this.sweepsOf[line], said = this.snow?.describe(line, seconds) ?? [];
    if (sweeps.length) {
      const priority = this.priorities[this.priorityOf[line]].name;
      said.push(`${priority}, clear at ${clock(sweeps.at(-1).endS)}`);
    }
    const made = sweeps.filter(({ endS }) => endS <= seconds).length;
    const first = Math.max(Math.min(made - MOST_SWEEPS_TOLD / 2, sweeps.length - MOST_SWEEPS_TOLD), 0);
    for (const { vehicle, move, endS } of sweeps.slice(first, first + MOST_SWEEPS_TOLD)) {
      said.push(`${clock(endS)} ${vehicle.name}, ${vehicle.kinds[move]} sweep`);
    }
    if (sweeps.length > MOST_SWEEPS_TOLD) said.push(`${sweeps.length} sweeps in all`);
    if (this.doneBefore.has(line)) said.push("Ploughed before the re-plan");
    if (this.reasonOf.has(line)) said.push(`Not served: ${this.reasonOf.get(line)}`);
    else if (this.closed.has(line)) said.push("Closed");
    return said.length ? said : ["Not due for clearing"];
  }
}
