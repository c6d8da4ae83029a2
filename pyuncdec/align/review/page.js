"use strict";
const audio = document.querySelector("audio");
const statusLine = document.getElementById("status");
const timed = [...document.querySelectorAll("main button")].map((element) => (
  { element, start: Number(element.dataset.start), end: Number(element.dataset.end) }
));
const byElement = new Map(timed.map((item) => [item.element, item]));
// The stretch that a click asked for: playing stops at its end, and it stays lit.
let chosen = null;
let lit = [];
let checked = -1;

function loadSound() {
  const sound = document.getElementById("sound");
  const text = atob(sound.textContent);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  audio.src = URL.createObjectURL(new Blob([bytes], { type: sound.dataset.type }));
}

function light() {
  const time = audio.currentTime;
  const now = chosen?.only ? [chosen.only] : timed.filter((item) => item.start <= time && time < item.end);
  for (const item of lit) if (!now.includes(item)) item.element.classList.remove("lit");
  for (const item of now) {
    if (lit.includes(item)) continue;
    item.element.classList.add("lit");
    item.element.scrollIntoView({ block: "nearest" });
  }
  lit = now;
}

// The element's own timeupdate comes only four times a second, which is longer than most words.
function follow() {
  if (chosen && audio.currentTime >= chosen.end) audio.pause();
  light();
  clearTimeout(follow.timer);
  if (!audio.paused) follow.timer = setTimeout(follow, chosen ? 4 : 20);
}

function play(start, stretch) {
  chosen = stretch;
  audio.currentTime = Math.max(start, 0);
  // A pause that comes before the sound has started rejects the promise, and is no error.
  audio.play().catch(() => {});
  follow();
}

function hear(item) {
  statusLine.textContent = `${item.element.textContent}: ${item.element.title}`;
  play(item.start, { start: item.start, end: item.end, only: item });
}

// A run of words that were not found is one place, heard from the word before it to the word after it.
function placesToCheck() {
  const places = [];
  let before = { start: 0, end: 0 };
  let gap = null;
  for (const element of document.querySelectorAll("main button, main del")) {
    const item = byElement.get(element);
    if (!item) {
      if (!gap) places.push(gap = { element, start: before.start, end: before.end + 1 });
      continue;
    }
    if (gap) gap.end = Math.min(item.end, gap.end + 3);
    gap = null;
    before = item;
    if (element.matches(".doubtful, .unwritten")) places.push(item);
  }
  return places;
}

const places = placesToCheck();

function checkNext() {
  if (!places.length) return;
  checked = (checked + 1) % places.length;
  const { element, start, end } = places[checked];
  element.scrollIntoView({ block: "center" });
  statusLine.textContent = `${checked + 1} of ${places.length}. ${element.textContent}: ${element.title}`;
  play(start, { start, end, only: byElement.get(element) });
}

document.querySelector("main").addEventListener("click", (event) => {
  const item = byElement.get(event.target);
  if (item && event.detail > 1) play(item.start, null);
  else if (item) hear(item);
});
document.getElementById("next").disabled = !places.length;
document.getElementById("next").addEventListener("click", checkNext);
document.getElementById("speed").addEventListener("change", (event) => {
  audio.playbackRate = Number(event.target.value);
});
document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select")) return;
  if (event.key.toLowerCase() === "n") checkNext();
  if (event.key === " " && event.target !== audio) {
    event.preventDefault();
    if (audio.paused) play(audio.currentTime, null);
    else audio.pause();
  }
});
audio.addEventListener("play", () => {
  if (chosen && audio.currentTime >= chosen.end) chosen = null;
  follow();
});
audio.addEventListener("seeking", () => {
  if (chosen && Math.abs(audio.currentTime - chosen.start) > 0.05) chosen = null;
  light();
});
audio.addEventListener("error", () => {
  statusLine.textContent = "This browser cannot play the page's audio. Try Firefox or Chrome.";
});
loadSound();
