// Keeps a truck's place on its route, and finds the way back when it has left it.

const WORST_ACCURACY_M = 50;
const GAP_S = 90; // after a longer silence the truck may be anywhere that it could have reached
const OFF_AFTER_S = 5;
const TRUSTED_AFTER_M = 150; // a place that was found afresh has to be followed so far
const CARRIES_ON_AFTER_M = 400; // a driver who follows another part so far means it
const REJOINS_BEHIND_M = 150;

class Follower {
  // `place` is where the truck was last known to be: so many metres along, at that time.
  constructor(route, streets, startsAtS, place) {
    Object.assign(this, { route, streets, startsAtS, placeM: place.atM, placedS: place.timeS });
    this.belief = this.rival = this.way = this.fix = this.mark = this.heading = null;
    this.blocked = new Map(); // segments, each with the arc by which it was met
    this.isOff = this.isTrusted = false;
    this.misses = this.skippedM = 0;
  }

  get atM() {
    return this.belief?.atM ?? this.placeM;
  }

  // `rests` says that the truck is not expected on the road yet.
  take(fix, rests) {
    if (fix.accuracyM > WORST_ACCURACY_M) return;
    const last = this.fix, afresh = !last || Math.abs(fix.timeS - last.timeS) > GAP_S;
    this.fix = fix;
    this.movedM = afresh ? 0 : apart(last, fix);
    this.steer(fix);
    if (afresh) this.findAfresh();
    else if (this.belief) this.follow();
    if (this.belief && this.meetsBlock()) this.leave(true);
    if (!this.belief) this.seek(rests);
  }

  steer(fix) {
    const isClear = !this.mark || apart(this.mark, fix) > 2 * spreadM(fix);
    this.heading = fix.heading ?? (isClear && this.mark ? bearing(this.mark, fix) : this.heading);
    if (isClear) this.mark = fix;
  }

  // The truck has stood where it was, or has gone on as planned, or anything in between.
  findAfresh() {
    const { route, fix } = this, wasS = route.cellAt(this.placeM).fromS;
    const dueS = Math.max(fix.timeS - this.startsAtS, wasS);
    const goneS = Math.max(Math.min(fix.timeS - this.placedS, dueS - wasS + 600), 0);
    const prior = (n) => {
      const { fromS, toS } = route.cells[n];
      if (toS < wasS - 60 || fromS > wasS + 1.5 * goneS + 120) return 0;
      const near = (s) => 1 / (1 + (Math.max(fromS - s, s - toS, 0) / 60) ** 2);
      return near(wasS) + 0.7 * near(Math.min(wasS + goneS, dueS));
    };
    this.adopt(Belief.from(route, fix, prior, this.belief?.pace), false);
  }

  adopt(belief, isTrusted) {
    Object.assign(this, { belief, isTrusted, isOff: !belief, misses: 0, rival: null, way: null });
    if (belief) this.goesRound = false;
    if (belief && isTrusted) this.settle();
  }

  settle() {
    this.placeM = this.belief.atM;
    this.placedS = this.fix.timeS;
  }

  follow() {
    const { belief, fix } = this;
    if (belief.advance(fix)) {
      this.misses = 0;
      this.isTrusted ||= belief.followedM > TRUSTED_AFTER_M || Math.abs(belief.atM - this.placeM) < 60;
      if (this.isTrusted) this.settle();
    } else if (++this.misses > 1 && fix.timeS - belief.fix.timeS >= OFF_AFTER_S) {
      this.leave(false);
    }
  }

  leave(goesRound) {
    if (goesRound) this.settle();
    this.adopt(null);
    this.goesRound = goesRound;
  }

  meetsBlock() {
    const { moves } = this.route, now = this.route.moveAt(this.atM);
    return moves.slice(now, now + 2).some(({ arc }) => this.blocked.has(arc >> 1));
  }

  block(arc) {
    this.blocked.set(arc >> 1, arc);
    if (!this.fix) return;
    if (this.belief && this.meetsBlock()) this.leave(true);
    if (!this.belief) this.way = this.wayBack();
  }

  seek(rests) {
    const before = this.way;
    this.way = this.wayBack();
    const rejoined = Belief.from(this.route, this.fix, this.rejoining(before ?? this.way));
    if (rejoined) this.adopt(rejoined, true);
    else if (!rests) this.watchRival();
  }

  // The route counts as met again from a little before where it was left, up to the next work.
  rejoining(way) {
    const goalM = way?.goalM ?? this.placeM, { route } = this;
    const fromM = this.goesRound ? goalM : this.placeM - REJOINS_BEHIND_M;
    return (n) => {
      const atM = n * CELL_M, cell = route.cells[n];
      if (atM < fromM || atM > goalM + 20 + 2 * this.movedM || !this.faces(cell)) return 0;
      if (apart(cell, this.fix) > 2 * spreadM(this.fix)) return 0;
      return this.blocked.has(route.moves[route.moveAt(atM)]?.arc >> 1) ? 0 : 1;
    };
  }

  faces(cell) {
    return this.heading === null || Math.cos(this.heading - cell.heading) > 0.3;
  }

  // The part of the route, if any, that the truck follows in place of the way back.
  watchRival() {
    if (!this.rival?.advance(this.fix)) {
      this.rival = Belief.from(this.route, this.fix, (n) => {
        const aheadM = n * CELL_M - this.placeM;
        if (!this.faces(this.route.cells[n])) return 0;
        return (aheadM < 0 ? 0.1 : 1) / (1 + (aheadM / 500) ** 2);
      });
      this.shortestBackM = Infinity;
    }
    const backM = this.way?.lengthM ?? Infinity;
    if (this.rival && backM < this.shortestBackM) this.rival.followedM = 0;
    this.shortestBackM = Math.min(this.shortestBackM, backM);
    if (this.rival?.followedM > CARRIES_ON_AFTER_M) this.carryOn();
  }

  carryOn() {
    if (!this.rival) return;
    this.skippedM = this.rival.atM - this.placeM;
    this.adopt(this.rival, true);
  }

  // To the first work that is still to do and can be reached. Mere driving need not be made up.
  wayBack() {
    const { route, streets, blocked } = this, on = streets.arcAt(this.fix, this.heading);
    if (!on) return null;
    const isStuck = blocked.get(on.arc >> 1) === on.arc;
    const ways = streets.waysFrom(isStuck ? on.arc ^ 1 : on.arc, blocked);
    const goal = route.moves.find(
      ({ atM, arc, works }) => works && atM >= this.placeM - reachM(this.fix) && ways.has(arc),
    );
    if (!goal) return null;
    const rest = isStuck ? streets.arcAt(this.fix, this.heading + Math.PI).rest : on.rest;
    const way = { ...streets.describe(rest, ways.get(goal.arc)), goalM: goal.atM };
    if (isStuck) way.first = { say: "Turn round where it is safe", street: "", inM: 0, key: "stuck" };
    return way;
  }
}
