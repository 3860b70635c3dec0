// The cab page: the phone's position in, and screen, voice and reports out.

const EXCHANGES_MS = { driving: 5000, watching: 1000 };
const STALE_FIX_S = 30;
const KEPT_FOR_S = 12 * 3600; // after its end, so that the last storm's route is not taken for tonight's

class Cab {
  link = new Link();
  voice = new Voice();
  map = new CabMap(byId("map"));
  mode = null; // "driving", or "watching" the vehicle's own positions while sending none
  hasSignal = true;

  async open() {
    navigator.serviceWorker?.register("worker.js").catch(() => {});
    byId("drive").onclick = () => this.start("driving");
    byId("watch").onclick = () => this.start("watching");
    byId("sound").onclick = () => this.setSound(!this.voice.isOn);
    byId("blocked").onclick = () => this.askWhatIsBlocked();
    byId("carry-on").onclick = () => this.change(() => this.guide.follower.carryOn());
    addEventListener("resize", () => this.show());
    addEventListener("online", () => this.exchange());
    document.addEventListener("visibilitychange", () => this.keepAwake());
    setInterval(() => this.show(), 5000);
    const kept = await this.link.keptRoute();
    const endsS = kept?.startsAtS + kept?.times?.at(-1)[1];
    if (this.link.nowS() < endsS + KEPT_FOR_S) this.takeRoute(kept);
    if (new URLSearchParams(location.search).has("watch")) this.start("watching");
    else byId("start").showModal();
    byId("start").oncancel = (event) => event.preventDefault();
    await this.exchange();
  }

  start(mode) {
    this.mode = mode;
    byId("start").close();
    this.setSound(mode === "driving");
    this.keepAwake();
    if (mode === "driving") {
      this.voice.say("Guidance is on."); // phones let a page speak only if it begins at a tap
      navigator.geolocation.watchPosition((at) => this.takePosition(at), (error) => this.noPosition(error), {
        enableHighAccuracy: true,
      });
    }
    this.show();
  }

  setSound(isOn) {
    this.voice.isOn = isOn;
    if (!isOn) window.speechSynthesis?.cancel();
    write({ sound: isOn ? "Sound on" : "Sound off" });
  }

  keepAwake() {
    if (this.mode && !document.hidden) navigator.wakeLock?.request("screen").catch(() => {});
  }

  noPosition(error) {
    if (error.code !== error.PERMISSION_DENIED) return;
    this.trouble = isSecureContext ? "Allow this page to use your location" : "Phones give their location only to https:// pages";
    this.show();
  }

  takePosition({ coords }) {
    if (this.isWithdrawn) return;
    const { latitude: lat, longitude: lon, accuracy: accuracyM, speed } = coords;
    const heading = speed > 1.5 && Number.isFinite(coords.heading) ? coords.heading : null;
    this.fix = { lat, lon, accuracyM, heading, timeS: this.link.nowS() };
    this.trouble = accuracyM > WORST_ACCURACY_M ? "The position is too rough" : "";
    this.change(() => this.guide?.take(this.fix));
    if (!this.link.report(this.fix)) return;
    const follower = this.guide?.follower;
    if (follower) this.link.kept.place = { plan: this.data.plan, atM: follower.placeM, timeS: follower.placedS };
    this.link.save();
  }

  // Do something that may move the guide's place, and tell the driver what came of it.
  change(action) {
    const follower = this.guide?.follower, wasOff = follower?.isOff;
    action();
    if (follower?.skippedM) {
      const leftOut = follower.skippedM > 0 ? ` ${this.words.length(follower.skippedM)} of the route left out.` : "";
      this.announce(`Carrying on from here.${leftOut}`);
      follower.skippedM = 0;
    } else if (follower && follower.isOff !== wasOff && !this.guide.restsAt(this.link.nowS())) {
      this.voice.news(follower.isOff ? `${STATE_WORDS[follower.goesRound ? "round" : "off"]}.` : "Back on the route.");
    }
    if (follower?.isOff !== wasOff) this.voice.said.clear();
    this.show();
  }

  announce(text) {
    showNews(text);
    this.voice.news(text);
  }

  async exchange() {
    if (this.isBusy || this.isWithdrawn) return;
    this.isBusy = true;
    clearTimeout(this.timer);
    try {
      const { plan, place } = await this.link.exchange();
      if (plan !== this.data?.plan) this.takeRoute(await this.link.fetchRoute());
      if (place && plan === this.data.plan) this.takePlace(place);
      this.hasSignal = true;
    } catch (error) {
      this.hasSignal = false;
      if (error instanceof Withdrawn) await this.withdraw();
    }
    this.isBusy = false;
    const isBehind = this.hasSignal && this.link.kept.fixes.length >= MOST_SENT;
    this.timer = setTimeout(() => this.exchange(), isBehind ? 200 : EXCHANGES_MS[this.mode ?? "driving"]);
    this.show();
  }

  async withdraw() {
    Object.assign(this, { isWithdrawn: true, guide: null });
    byId("start").close();
    await this.link.forget();
  }

  takeRoute(data) {
    const before = this.data, { place } = this.link.kept;
    this.data = data;
    this.words = new Words(data);
    this.guide = data.lines.length ? new Guide(data, place?.plan === data.plan ? place : undefined) : null;
    this.voice.said.clear();
    write({ credit: data.credit ?? "" });
    if (this.fix) this.guide?.take(this.fix);
    if (before && this.mode && !data.isKept && (this.guide || before.lines.length)) {
      this.announce(this.guide ? "New route. Follow the screen from here." : "The plan has changed. You have no route now.");
    }
    this.show();
  }

  // The server's word on where the truck is counts until this phone knows better.
  takePlace({ atM, timeS, lat, lon }) {
    const follower = this.guide?.follower;
    if (!follower || (this.mode === "driving" && follower.fix) || timeS <= follower.placedS) return;
    this.guide.placeAt({ atM, timeS });
    if (this.mode === "watching") this.guide.take({ lat, lon, timeS, accuracyM: 5 });
  }

  askWhatIsBlocked() {
    const { guide } = this;
    const choices = guide.streetsAhead().map((choice) => ({ ...choice, name: guide.streets.name(choice.arc) }));
    offerStreets(choices, ({ arc }) => {
      const line = guide.streets.line(arc), middle = line.length >> 1;
      this.link.kept.blocked.push(guide.route.unflatten(between(line[middle - 1], line[middle], 0.5)));
      this.link.save();
      this.change(() => guide.follower.block(arc));
      this.announce(this.hasSignal ? "Telling the supervisor." : "The supervisor is told once there is a signal.");
      this.exchange();
    });
  }

  show() {
    const { guide, link } = this, nowS = link.nowS(), view = guide?.view(nowS);
    if (view) showView(guide, view, this.words, nowS);
    else if (this.isWithdrawn) showMessage("This link has been withdrawn", "Ask your supervisor for the new one.");
    else if (this.data) showMessage("No route just now", "It will appear here when there is one.");
    else showMessage(this.hasSignal ? "Fetching the route" : "No signal, and no route yet", "");
    this.map.draw(guide, view);
    write({ status: this.isWithdrawn ? "" : this.status(nowS) });
    byId("blocked").disabled = !guide || this.mode !== "driving";
    byId("carry-on").hidden = !(guide?.follower.rival && view.state !== "waiting" && this.mode === "driving");
    if (view && guide.follower.fix) for (const cue of this.words.spoken(view)) this.voice.once(...cue);
  }

  status(nowS) {
    const waiting = this.link.kept.fixes.length, isLost = !(nowS - this.fix?.timeS < STALE_FIX_S);
    if (this.mode === "driving" && (this.trouble || isLost)) return this.trouble || "Waiting for a position";
    if (!this.hasSignal) return `No signal${waiting ? `: ${waiting} to send` : ""}`;
    return this.mode === "watching" ? "Only watching" : "";
  }
}

const cab = new Cab();
cab.open();
