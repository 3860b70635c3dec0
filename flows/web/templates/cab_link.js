// The phone's side of the link: what waits to be sent, and what is kept for a reload with no signal.

const REPORTS_EVERY_S = 5;
const MOST_WAITING = 20000; // fixes, which is more than a day's
const MOST_SENT = 500;
const PATIENCE_MS = 15000;
const SLOW_CLOCK_S = 10; // a phone's clock that is off by more is set by the server's

class Withdrawn extends Error {}

class Link {
  name = `snowcore ${location.pathname}`;

  constructor() {
    this.kept = { fixes: [], blocked: [], aheadS: 0, place: null };
    try {
      Object.assign(this.kept, JSON.parse(localStorage.getItem(this.name)));
    } catch {} // private windows may have no storage
  }

  save() {
    try {
      localStorage.setItem(this.name, JSON.stringify(this.kept));
    } catch {}
  }

  nowS() {
    return Date.now() / 1000 + this.kept.aheadS;
  }

  report({ timeS, lat, lon, accuracyM }) {
    if (Math.abs(timeS - this.reportedS) < REPORTS_EVERY_S) return false;
    this.reportedS = timeS;
    const rounded = [timeS.toFixed(1), lat.toFixed(6), lon.toFixed(6), accuracyM.toFixed(0)];
    if (this.kept.fixes.push(rounded.map(Number)) > MOST_WAITING) this.kept.fixes.shift();
    return true;
  }

  // Send what waits, oldest first. Nothing is let go of before the server has it on disk.
  async exchange() {
    const { kept } = this, fixes = kept.fixes.slice(0, MOST_SENT), blocked = kept.blocked.slice(0, 5);
    const body = JSON.stringify({ fixes, blocked }), headers = { "Content-Type": "application/json" };
    const sentS = Date.now() / 1000;
    const answer = await (await this.ask("positions", { method: "POST", headers, body })).json();
    const backS = Date.now() / 1000, aheadS = answer.nowS - backS;
    if (backS - sentS < SLOW_CLOCK_S / 2) kept.aheadS = Math.abs(aheadS) > SLOW_CLOCK_S ? aheadS : 0;
    kept.fixes.splice(0, fixes.length);
    kept.blocked.splice(0, blocked.length);
    this.save();
    return answer;
  }

  async fetchRoute() {
    const response = await this.ask("route", {}, 8 * PATIENCE_MS), data = await response.clone().json();
    await window.caches?.open(this.name).then((cache) => cache.put("route", response)).catch(() => {});
    return data;
  }

  async keptRoute() {
    return window.caches?.match("route", { cacheName: this.name }).then((kept) => kept?.json()).catch(() => null);
  }

  async ask(path, options, patienceMs = PATIENCE_MS) {
    const response = await fetch(path, { ...options, cache: "no-store", signal: AbortSignal.timeout(patienceMs) });
    // A proxy in front of a stopped service may answer 404 too, and that must not wipe the route.
    if (response.headers.has("Snowcore-Withdrawn")) throw new Withdrawn();
    if (!response.ok) throw new Error(`${path}: ${response.status}`);
    return response;
  }

  async forget() {
    this.save = () => {};
    localStorage.removeItem(this.name);
    await window.caches?.delete(this.name);
    await (await navigator.serviceWorker?.getRegistration())?.unregister();
  }
}
