"use strict";

// A list of groups or price sets holds only those of the tariff that is chosen in the same form.
function followTariff(select) {
  const sources = select.dataset.follows.split(" ").map((name) => select.form.elements[name]).filter(Boolean);
  const ids = select.dataset.tariffs.split(" ");
  const lists = [...select.querySelectorAll("optgroup")];
  const show = () => {
    const chosen = select.value;
    const tariff = sources.map((source) => source.value).find(Boolean);
    lists.forEach((list, place) => (ids[place] === tariff ? select.append(list) : list.remove()));
    select.value = [...select.options].some((option) => option.value === chosen) ? chosen : "";
  };
  for (const source of sources) source.addEventListener("change", show);
  show();
}

// The server says which fields the chosen group needs. The others are hidden, and keep what was typed.
function followNeeds(form) {
  const deciding = form.dataset.decidedBy.split(" ");
  let asked = 0;
  form.addEventListener("change", async ({ target }) => deciding.includes(target.name) && refresh());
  // The admin's calendar fills a date without an event, and its search box sends one only through jQuery.
  form.addEventListener("focusin", ({ target }) => target.matches(".vDateField") && refresh());
  django.jQuery(form).on("change", ".admin-autocomplete", refresh);

  async function refresh() {
    const turn = ++asked;
    const values = new URLSearchParams([...new FormData(form)].filter(([name]) => deciding.includes(name)));
    form.setAttribute("aria-busy", "true");
    try {
      const needs = await (await fetch(`${form.dataset.needs}?${values}`)).json();
      if (turn === asked) apply(needs);
    } catch {
      // Sending the form shows the same fields.
    }
    if (turn === asked) form.removeAttribute("aria-busy");
  }

  function apply({ shown, required, choices, notes }) {
    for (const row of form.querySelectorAll("[data-field]")) {
      row.hidden = !shown.includes(row.dataset.field);
      row.toggleAttribute("data-required", required.includes(row.dataset.field));
    }
    for (const note of form.querySelectorAll("[data-note]")) note.textContent = notes[note.dataset.note] ?? "";
    for (const part of form.querySelectorAll("fieldset")) part.hidden = !part.querySelector("[data-field]:not([hidden]), [data-note]:not(:empty)");
    for (const [name, options] of Object.entries(choices)) {
      const select = form.elements[name];
      const chosen = select.value;
      select.replaceChildren(...options.map(([code, label]) => new Option(label, code, false, code === chosen)));
    }
  }
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("select[data-follows]:not([name*=__prefix__])").forEach(followTariff);
  document.querySelectorAll("form[data-needs]").forEach(followNeeds);
});
document.addEventListener("formset:added", ({ target }) => target.querySelectorAll("select[data-follows]").forEach(followTariff));
