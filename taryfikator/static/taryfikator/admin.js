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
  fetch(part.dataset.loadedFrom, { redirect: "manual" }).then(async (answer) => {
    if (answer.ok) part.innerHTML = await answer.text();
  });
}

for (const form of document.querySelectorAll("form[data-confirm]")) {
  form.addEventListener("submit", (event) => {
    if (!confirm(form.dataset.confirm)) event.preventDefault();
  });
}

// Keying from the number pad: Enter moves down, and sends the form from the last field.
for (const form of document.querySelectorAll("form[data-keyed]")) {
  const fields = [...form.querySelectorAll("input[type=text]")];
  (form.querySelector("[aria-invalid]") ?? fields[0])?.focus();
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
