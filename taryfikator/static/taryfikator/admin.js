"use strict";

// A job's progress bar, and the finished page when it ends.
for (const card of document.querySelectorAll("[data-progress]")) {
  const poll = async () => {
    try {
      const job = await (await fetch(card.dataset.progress)).json();
      if (job.state !== "running") return location.reload();
      card.querySelector("progress").value = job.done;
      card.querySelector("[data-done]").textContent = job.done;
    } catch {
      // The server may be restarting; the job is not lost.
    }
    setTimeout(poll, 700);
  };
  setTimeout(poll, 300);
}

for (const part of document.querySelectorAll("[data-loaded-from]")) {
  fetch(part.dataset.loadedFrom, { redirect: "manual" })
    .then(async (answer) => {
      if (!answer.ok) throw new Error(answer.statusText);
      part.innerHTML = await answer.text();
    })
    .catch(() => part.querySelector("[data-failure]")?.removeAttribute("hidden"));
}

for (const form of document.querySelectorAll("form[data-confirm]")) {
  form.addEventListener("submit", (event) => {
    if (!confirm(form.dataset.confirm)) event.preventDefault();
  });
}

// Keying from the number pad: Enter moves down, and sends the form from the last field.
for (const form of document.querySelectorAll("form[data-keyed]")) {
  const fields = [...form.querySelectorAll("input[type=text]")];
  (form.querySelector("[aria-invalid]") ?? (form.dataset.keyed === "unfocused" ? null : fields[0]))?.focus();
  form.addEventListener("keydown", (event) => {
    const place = fields.indexOf(event.target);
    const next = fields[place + ({ Enter: 1, ArrowDown: 1, ArrowUp: -1 }[event.key] ?? NaN)];
    if (place < 0 || !next) return;
    event.preventDefault();
    next.select();
  });
}

// Cycles over the law's limit are offered only while the dates show an older contract.
document.addEventListener("focusin", ({ target }) => {
  if (!target.matches("select[data-long-cycles]")) return;
  const typed = (target.form.signed_on.value || target.form.start.value).trim();
  const [, day, month, year] = typed.match(/^(\d\d?)\D(\d\d?)\D(\d{4})$/) ?? [];
  const signed = year ? `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}` : typed;
  for (const [code, label] of Object.entries(JSON.parse(target.dataset.longCycles))) {
    const option = target.querySelector(`option[value="${code}"]`);
    if (signed && signed < target.dataset.signedBefore) option || target.add(new Option(label, code));
    else if (!option?.selected) option?.remove();
  }
});

// A drop-down closes on a click elsewhere, and on Escape.
const closeDropdowns = (but) => {
  for (const open of document.querySelectorAll(".dropdown[open]")) open.open = open.contains(but);
};
document.addEventListener("click", ({ target }) => {
  // The calendar of a day inside one is drawn outside it.
  if (target.isConnected && !target.closest(".calendarbox")) closeDropdowns(target);
});
document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  document.activeElement.closest(".dropdown[open]")?.querySelector("summary").focus();
  closeDropdowns(null);
});

// A field that applies only to some choices of another is hidden for the rest, unless it holds something.
const chosenIn = (field) => (field.type === "checkbox" ? (field.checked ? "on" : "") : field.value);
const showWhatApplies = () => {
  for (const field of document.querySelectorAll("[data-shown-when]")) {
    const [name, values] = JSON.parse(field.dataset.shownWhen);
    const deciding = field.form.elements[field.name.replace(/[^-]+$/, name)];
    const row = field.closest("div.form-row, .plain-form > div");
    if (!deciding || !row) continue;
    const isUntouched = field.tagName === "SELECT" ? field.selectedIndex < 1 : !chosenIn(field);
    row.hidden = !values.includes(chosenIn(deciding)) && isUntouched && !row.querySelector(".errorlist");
  }
};
showWhatApplies();
for (const event of ["change", "formset:added"]) document.addEventListener(event, showWhatApplies);

// select2 puts its own box in place of a list, and gives it no name.
const nameSearchBoxes = () => {
  for (const list of document.querySelectorAll("select.select2-hidden-accessible")) {
    const name = list.labels[0]?.textContent.trim() ?? list.getAttribute("aria-label");
    for (const part of list.nextElementSibling.querySelectorAll("[role=combobox], [role=textbox], input")) {
      part.removeAttribute("aria-labelledby");
      if (part.matches("[role=textbox]")) part.removeAttribute("role"), part.removeAttribute("aria-readonly");
      else part.setAttribute("aria-label", name);
    }
  }
};
// After select2 itself, which starts when jQuery is ready.
window.django?.jQuery?.(nameSearchBoxes);
window.django?.jQuery?.(document).on("select2:open", ({ target }) => {
  const opened = document.querySelector("body > .select2-container--open");
  opened.role = "dialog";
  for (const part of [opened, ...opened.querySelectorAll("input, [role=listbox]")]) {
    part.ariaLabel = target.labels[0]?.textContent.trim() ?? target.ariaLabel;
  }
  const box = target.nextElementSibling.querySelector("[role=combobox]");
  box.setAttribute("aria-controls", opened.querySelector("[role=listbox]").id);
});

// The admin's calendars are drawn outside the page's landmarks.
document.addEventListener("click", ({ target }) => {
  const link = target.closest("a[id^=calendarlink]");
  const box = link && document.getElementById(link.id.replace("link", "box"));
  if (box) Object.assign(box, { role: "dialog", ariaLabel: link.firstElementChild.title });
}, true);
document.addEventListener("formset:added", () => setTimeout(nameSearchBoxes));

// A browser labels its own button for files in its own language, not the page's.
for (const input of document.querySelectorAll("input[type=file]")) {
  const box = Object.assign(document.createElement("span"), { className: "file-box" });
  const text = document.createElement("span");
  const say = () => (text.textContent = [...input.files].map((file) => file.name).join(", ") || document.body.dataset.chooseFile);
  input.replaceWith(box);
  box.append(text, input);
  input.addEventListener("change", say);
  window.addEventListener("pageshow", say);
  say();
}

for (const blank of document.querySelectorAll('option[value=""]')) blank.text = blank.text.replace(/^-{9}$/, "–");

// A row that is edited in a table has its labels only in the table's head.
for (const field of document.querySelectorAll(".tabular td :is(input, select, textarea):not([type=hidden])")) {
  const heading = field.closest("table").tHead.rows[0].cells[field.closest("td").cellIndex];
  field.ariaLabel ??= heading.textContent.trim();
}
for (const heading of document.querySelectorAll(".tabular th")) {
  if (!heading.textContent.trim()) heading.replaceWith(Object.assign(document.createElement("td"), { className: heading.className }));
}

// The two halves of a moment are named only by the bare words before them.
for (const half of document.querySelectorAll("p.datetime > input")) {
  const whole = half.closest("p").parentElement.querySelector("label, legend")?.textContent ?? "";
  half.ariaLabel = `${whole}, ${half.previousSibling.textContent.replace(":", "").trim()}`;
}
