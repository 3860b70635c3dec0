// What to tell the driver, from the route and the phone's fixes. It touches no part of the page.

const HELD_M = 2; // an instruction stays until the turn has been made
const STOP_HELD_M = 6;
const JUNCTION_M = 15; // a truck so little past its turn may in truth still stand before it
const YARD_M = 150;
const JOB_NOTICE_M = 150;
const ARRIVED_M = 25;

class Guide {
  constructor(data, place = { atM: 0, timeS: data.startsAtS }) {
    this.data = data;
    this.route = new Route(data);
    this.streets = new Streets(data.streets);
    this.placeAt(place);
  }

  placeAt(place) {
    this.follower = new Follower(this.route, this.streets, this.data.startsAtS, place);
  }

  // `heading` is in degrees, and null where the phone has none.
  take({ lat, lon, timeS, accuracyM, heading = null }) {
    const fix = { ...this.route.flatten(lat, lon), timeS, accuracyM };
    fix.heading = heading === null ? null : heading * RADIAN;
    this.follower.take(fix, this.restsAt(timeS));
  }

  restsAt(timeS) {
    const { atM } = this.follower;
    if (atM < YARD_M && timeS < this.data.startsAtS) return true;
    const isNear = (line) => line.leavesAtS > timeS && Math.abs(line.atM - atM) < YARD_M;
    return this.route.lines.some(isNear) || atM > this.route.lengthM - ARRIVED_M;
  }

  isAhead(line, atM, timeS) {
    if (line.leavesAtS > timeS) return line.atM + YARD_M > atM;
    if (line.leavesAtS) return line.atM - ARRIVED_M > atM;
    return line.atM + (line.stands ? STOP_HELD_M : HELD_M) > atM;
  }

  view(timeS) {
    const { route, follower } = this, { atM } = follower, { lines } = route;
    const found = lines.findIndex((line) => this.isAhead(line, atM, timeS));
    const number = found < 0 ? lines.length : found;
    const cue = (n) => {
      const line = lines[n] ?? { say: "End of the route", street: "", atM: route.lengthM, isEnd: true };
      return { ...line, inM: Math.max(line.atM - atM, 0), key: `line ${n}` };
    };
    const next = cue(number), now = lines[number - 1], lap = (next.inM < ARRIVED_M && next.lap) || (now ?? next).lap;
    const view = { state: "driving", number, next, now, lap, then: lines[number] && cue(number + 1) };
    view.speed = (CELL_M / route.cellAt(atM).cellS) * (follower.belief?.pace ?? 1); // metres a second
    view.leftM = Math.max(route.lengthM - atM, 0);
    if (next.leavesAtS > timeS && next.inM < ARRIVED_M) return { ...view, state: "waiting", now: null };
    if (found < 0 && next.inM < ARRIVED_M) return { ...view, state: "finished", now: null };
    if (follower.isOff) return { ...view, ...this.leadBack(), now: null, then: null };
    view.job = this.nextJob(now, atM);
    view.isTurning = now && !now.stands && atM - now.atM < JUNCTION_M && !/^(Continue|Head)/.test(now.say);
    return view;
  }

  leadBack() {
    const { way, fix, placeM, goesRound } = this.follower, state = goesRound ? "round" : "off";
    if (way) return { state, next: way.first };
    const goal = this.route.cellAt(placeM), eighths = Math.round(bearing(fix, goal) / (Math.PI / 4));
    const side = "north north-east east south-east south south-west west north-west".split(" ").at(eighths);
    return { state, next: { say: `The route lies to the ${side}`, street: "", inM: apart(fix, goal), key: "far" } };
  }

  // A junction to clear or a gate to open, on the street that is being driven.
  nextJob(line, atM) {
    const job = line?.jobs?.find(([intoM]) => line.atM + intoM + HELD_M > atM);
    const inM = job && Math.max(line.atM + job[0] - atM, 0);
    return job && inM < JOB_NOTICE_M ? { say: job[1], inM, key: `job ${line.row} ${job[0]}` } : null;
  }

  // What a driver may mean by "blocked": the street under the wheels, or the next one.
  streetsAhead() {
    const { route, streets, follower } = this;
    if (follower.isOff) {
      const on = streets.arcAt(follower.fix, follower.heading);
      return on ? [{ label: "This street", arc: on.arc }] : [];
    }
    const now = route.moveAt(follower.atM - HELD_M), arc = route.moves[now]?.arc;
    const next = route.moves.slice(now).find((move) => move.arc >> 1 !== arc >> 1)?.arc;
    const both = [{ label: "This street", arc }, { label: "After the next junction", arc: next }];
    return both.filter((choice) => choice.arc !== undefined);
  }
}
