"use strict";

// For forms that change who is logged in, or use a link up: the server would refuse their twin, and show only that.
// The wait ends by itself, for someone who stopped a slow page and tries again.
const SECONDS_IGNORED = 10;
let ignoredUntil = 0;
document.querySelector("main").addEventListener("submit", (event) => {
  if (Date.now() < ignoredUntil) event.preventDefault();
  else ignoredUntil = Date.now() + SECONDS_IGNORED * 1000;
});
// Going back may show the page as it was left.
window.addEventListener("pageshow", () => (ignoredUntil = 0));
