"use strict";

/** @type {Element | null} The line that a click has kept lit. */
let pinned = null;

/** @param {Element | null} source @returns {void} */
function light(source) {
  for (const key of ["line", "pc"]) {
    document.querySelectorAll(`.same-${key}`).forEach((element) => element.classList.remove(`same-${key}`));
    for (const value of source?.getAttribute(`data-${key}`)?.split(" ").filter(Boolean) ?? []) {
      document.querySelectorAll(`[data-${key}~="${value}"]`).forEach((element) => element.classList.add(`same-${key}`));
    }
  }
}

/** @param {Event} event @returns {Element | null} */
function lineOf(event) {
  return event.target instanceof Element ? event.target.closest("[data-line]") : null;
}

document.addEventListener("mouseover", (event) => light(pinned ?? lineOf(event)));

document.addEventListener("click", (event) => {
  const line = lineOf(event);
  if (!line) return;
  pinned = line === pinned ? null : line;
  light(line);
  for (const column of document.querySelectorAll("section > div:not([hidden])")) {
    const first = column.querySelector(".same-pc") ?? column.querySelector(".same-line");
    if (!column.contains(line)) first?.scrollIntoView({ block: "nearest" });
  }
});

const select = /** @type {HTMLSelectElement} */ (document.querySelector("select"));
select.addEventListener("change", () => {
  for (const stage of document.querySelectorAll("[data-stage]")) {
    stage.toggleAttribute("hidden", stage.getAttribute("data-stage") !== String(select.selectedIndex));
  }
});
