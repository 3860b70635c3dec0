// The guide's view in words, for the screen and for the voice.

const FOOT_M = 0.3048, MILE_M = 1609.344;
const SPEAKS_SOON_M = 200, SPEAKS_NOW_M = 45, SPEAKS_NOW_S = 7;
const SWEEPS = { side: "side", middle: "middle", single: "one pass" };

class Words {
  constructor({ units, timezone }) {
    this.isUs = units === "us";
    this.clock = new Intl.DateTimeFormat("en-GB", { timeZone: timezone, timeStyle: "short", hour12: this.isUs });
  }

  length(metres, spoken = false) {
    const [small, large] = this.isUs ? [metres / FOOT_M, metres / MILE_M] : [metres, metres / 1000];
    const units = this.isUs ? ["ft", "mi", "feet", "miles"] : ["m", "km", "metres", "kilometres"];
    if (small >= 975) return `${large.toFixed(large < 10 ? 1 : 0)} ${units[spoken ? 3 : 1]}`;
    const step = small < 200 ? 10 : 50;
    return `${step * Math.round(small / step)} ${units[spoken ? 2 : 0]}`;
  }

  time(timeS) {
    return this.clock.format(1000 * timeS);
  }

  wait(seconds) {
    const minutes = Math.ceil(seconds / 60), hours = Math.floor(minutes / 60);
    return hours ? `${hours} h ${String(minutes % 60).padStart(2, "0")} min` : `${minutes} min`;
  }

  blade(line) {
    return line?.sweep ? `Blade down, ${SWEEPS[line.sweep]}` : "Blade up";
  }

  // What the blade does at the next instruction, if that is news.
  bladeChange({ state, now, next }) {
    return state === "driving" && !next.stands && !next.isEnd && now?.sweep !== next.sweep ? this.blade(next) : "";
  }

  instruction({ say, street }) {
    return street ? `${say}, ${street}` : say;
  }

  // Each thing worth saying now, under a key by which it is said only once.
  spoken(view) {
    const { state, next, job, then } = view;
    if (state === "finished") return [["finished", "The route is finished."]];
    if (state === "waiting") return [[`wait ${next.key}`, `${next.say} until ${this.time(next.leavesAtS)}.`]];
    const cues = [], blade = this.bladeChange(view);
    if (job && job.inM < SPEAKS_NOW_M) cues.push([job.key, `${job.say}.`]);
    if (next.say === "Continue" && !blade && state === "driving") return cues;
    const what = `${this.instruction(next)}.${blade && ` ${blade}.`}`;
    const nowM = Math.max(SPEAKS_NOW_M, Math.min(SPEAKS_NOW_S * view.speed, 100));
    if (next.inM < nowM) {
      const follows = then && then.inM - next.inM < SPEAKS_NOW_M && then.say !== "Continue";
      cues.push([`now ${next.key}`, follows ? `${what} Then ${then.say}.` : what]);
    } else if (next.inM < SPEAKS_SOON_M && next.inM > nowM + SPEAKS_NOW_M) {
      cues.push([`soon ${next.key}`, `In ${this.length(next.inM, true)}: ${what}`]);
    }
    return cues;
  }
}

class Voice {
  said = new Set();
  isOn = true;

  // An instruction for now must not wait behind one that is out of date.
  once(key, text) {
    if (this.said.has(key)) return;
    this.said.add(key);
    if (key.startsWith("now") && window.speechSynthesis?.pending && !this.hasNews) speechSynthesis.cancel();
    this.say(text);
  }

  news(text) {
    this.hasNews = true;
    this.say(text, () => (this.hasNews = false));
  }

  say(text, onend = null) {
    if (!this.isOn || !window.speechSynthesis) return;
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(text), { lang: "en", onend, onerror: onend }));
  }
}
