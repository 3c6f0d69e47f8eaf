// Filters the list of diagnostics. The rest of the page works without a script.

/**
 * @param {HTMLElement} entry
 * @param {FormData} wanted
 * @returns {boolean}
 */
function passes(entry, wanted) {
  const text = (entry.textContent ?? "").toLowerCase();
  const words = String(wanted.get("text")).toLowerCase().split(/\s+/);
  return (
    words.every((word) => text.includes(word)) &&
    ["code", "module"].every((key) => !wanted.get(key) || wanted.get(key) === entry.dataset[key]) &&
    (!wanted.has("witness") || entry.querySelector(".witness") !== null)
  );
}

/**
 * @param {HTMLFormElement} form
 * @returns {void}
 */
function filter(form) {
  const entries = [...document.querySelectorAll("article")];
  const wanted = new FormData(form);
  for (const entry of entries) entry.hidden = !passes(entry, wanted);
  const shown = entries.filter((entry) => !entry.hidden).length;
  form.querySelector("output")?.replaceChildren(`${shown} of ${entries.length}`);
}

/**
 * Goes to a diagnostic's entry, and leaves the source where it is.
 * @param {HTMLFormElement} form
 * @param {MouseEvent} event
 * @returns {void}
 */
function showInList(form, event) {
  if (!(event.target instanceof HTMLAnchorElement && event.target.matches(".to-list"))) return;
  event.preventDefault();
  const entry = document.getElementById(event.target.hash.slice(1));
  if (entry?.hidden) {
    form.reset();
    filter(form);
  }
  entry?.focus();
}

const form = document.querySelector("form");
if (form) {
  form.hidden = false;
  for (const type of ["input", "change"]) form.addEventListener(type, () => filter(form));
  form.addEventListener("submit", (event) => event.preventDefault());
  document.addEventListener("click", (event) => showInList(form, event));
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    form.querySelector("input")?.focus();
  });
  filter(form);
}
