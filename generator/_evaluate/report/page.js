"use strict";

const LEAD_IN = 0.7; // seconds played before a gap that the reader asks to hear

for (const section of document.querySelectorAll("section")) {
  const clips = [...section.querySelectorAll("audio")];
  const cursor = section.querySelector(".cursor");
  let current = clips[section.querySelector("input:checked").value];

  section.querySelector(".versions").addEventListener("change", ({ target }) => {
    for (const each of section.querySelectorAll("[data-version]")) {
      each.classList.toggle("off", each.dataset.version !== target.value);
    }
    if (current) handOver(clips[target.value]);
  });

  function handOver(next) {
    const last = current;
    current = next;
    for (const key of ["currentTime", "volume", "muted", "playbackRate"]) next[key] = last[key];
    if (!last.paused) play();
    last.pause();
  }

  function play() {
    // Switching again before the sound starts rejects this promise, which is no fault.
    current.play().catch((error) => {
      if (error.name !== "AbortError") throw error;
    });
  }

  function moveCursor() {
    const share = current.currentTime / current.duration || 0;
    cursor.setAttribute("transform", `translate(${1000 * share})`);
  }

  for (const clip of clips) {
    clip.nextElementSibling.href = clip.src; // so that the file holds each clip only once
    clip.addEventListener("timeupdate", moveCursor);
    clip.addEventListener("play", function follow() {
      moveCursor();
      if (!clip.paused) requestAnimationFrame(follow);
    });
    clip.addEventListener("play", () => {
      for (const other of document.querySelectorAll("audio")) {
        if (!clips.includes(other)) other.pause();
      }
    });
  }

  section.querySelector(".sound")?.addEventListener("click", (event) => {
    const box = event.currentTarget.getBoundingClientRect();
    current.currentTime = ((event.clientX - box.left) / box.width) * (current.duration || 0);
  });

  for (const button of section.querySelectorAll("button")) {
    button.addEventListener("click", () => {
      current.currentTime = Math.max(button.dataset.seconds - LEAD_IN, 0);
      play();
    });
  }
}
