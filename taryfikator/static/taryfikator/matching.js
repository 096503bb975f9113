"use strict";

// Matching a file's columns: show only the questions that apply.
for (const form of document.querySelectorAll("form[data-matching]")) {
  const meanings = [...form.querySelectorAll("select[name^=meaning_]")];
  const refresh = () => {
    const chosen = new Set(meanings.map((select) => select.value));
    for (const missing of form.querySelectorAll("[data-missing]")) missing.hidden = chosen.has(missing.dataset.missing);
    for (const select of meanings) {
      const details = select.parentElement.querySelector("[data-details]");
      if (details) details.hidden = select.value !== form.dataset.matching;
    }
  };
  refresh();
  form.addEventListener("change", () => {
    refresh();
    // The preview is of the earlier answers.
    document.querySelector("button[name=confirm]")?.setAttribute("disabled", "");
  });
}
