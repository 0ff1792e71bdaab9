// Show what search.js finds. The registry's text reaches the page only as text nodes, never as markup.

const RESULTS_AT_A_TIME = 25; // A few screens. Drawing takes far longer than searching.
const LABELS = { name: "Name", norad: "NORAD", cospar: "Designator", operator: "Operator", launch: "Launch", clock: "Clock" };
const ACTIONS = { assign: "Assigned", update: "Updated", retire: "Retired", void: "Voided", reinstate: "Reinstated" };
const STATES = {
  assigned: "Assigned: the object carries this ID.",
  retired: "Retired: the object is out of service, but its beacon may still flash.",
  void: "Void: this entry was withdrawn, and its ID matches nothing.",
};
// Control characters, and those that reverse the direction of what follows them.
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;

const registry = readRegistry(JSON.parse(document.getElementById("data").textContent));
const [queryBox, errorsBox, statusLine, resultList, moreButton] =
  ["query", "max-errors", "status", "results", "more"].map((id) => document.getElementById(id));
let results = [];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A value from the registry, kept apart from the text around it, with whatever cannot be seen spelled out. */
function shown(value, className = "") {
  const spelled = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return element("bdi", className, String(value ?? "none").replace(UNPRINTABLE, spelled));
}

function counted(count, one, several) {
  return `${count.toLocaleString("en")} ${count === 1 ? one : several}`;
}

function summaryOf({ entry, shift, bitErrors, formerName }) {
  const { name, state, norad, cospar } = entry.now;
  const summary = element("summary", "", shown(name, "name"), " ", element("span", `state ${state}`, state));
  const numbers = [norad && `NORAD ${norad}`, cospar].filter(Boolean).join(" · ");
  if (numbers) summary.append(element("span", "line faint", shown(numbers)));
  summary.append(element("code", "line id", entry.id));
  if (bitErrors !== undefined) {
    summary.append(element("span", "line match", `${counted(bitErrors, "wrong bit", "wrong bits")}, at shift ${shift}`));
  }
  if (formerName !== undefined) summary.append(element("span", "line match", "Formerly ", shown(formerName)));
  return summary;
}

/** One step of a history: when, what and who, then each detail that it set or changed, then why. */
function stepOf(step, before) {
  const [at, action, reason, by] = step.occasion;
  const when = element("time", "faint", at.replace("T", " ").replace("Z", " UTC"));
  const heading = element("div", "", when, " ", element("strong", "", ACTIONS[action] ?? action));
  if (by !== null) heading.append(" by ", shown(by));
  const item = element("li", "", heading);
  for (const [field, label] of Object.entries(LABELS)) {
    if (step[field] === (before?.[field] ?? null)) continue;
    const from = before ? [shown(before[field]), " → "] : [];
    item.append(element("div", "", `${label}: `, ...from, shown(step[field])));
  }
  if (reason !== null) item.append(element("div", "", "Reason: ", shown(reason)));
  return item;
}

function bodyOf({ now, history }) {
  const facts = element("dl", "", element("dt", "", "State"), element("dd", "", STATES[now.state]));
  for (const field of ["clock", "operator", "launch"]) {
    if (now[field] !== null) facts.append(element("dt", "", LABELS[field]), element("dd", "", shown(now[field])));
  }
  const steps = element("ol", "history");
  history.forEach((step, index) => steps.append(stepOf(step, history[index - 1])));
  return element("div", "body", facts, element("h3", "", "History"), steps);
}

function showMore() {
  const count = resultList.children.length;
  for (const result of results.slice(count, count + RESULTS_AT_A_TIME)) {
    const card = element("details", "", summaryOf(result), bodyOf(result.entry));
    card.open = results.length === 1;
    resultList.append(element("li", "", card));
  }
  moreButton.hidden = resultList.children.length === results.length;
}

/** What the text gives as an ID: {matches, message, isDoubtful}; null if it is not meant as one. */
function answerAsId(text) {
  const digits = hexDigits(text);
  const fullLength = Math.ceil(registry.n / 4);
  const isMarked = /^0x/i.test(text);
  const doubt = (message) => ({ matches: [], message, isDoubtful: true });
  if (digits === null) return isMarked ? doubt("An ID has only the digits 0 to 9 and a to f.") : null;

  if (/^[01]+$/.test(digits) && digits.length > fullLength && !isMarked) {
    return doubt(`That has ${digits.length} bits, and an ID has ${registry.n}.`);
  }
  const isMeant = isMarked || digits.length >= fullLength;
  const word = BigInt(`0x${digits}`);
  if (word >> BigInt(registry.n)) return isMeant ? doubt(`That has more than the ${registry.n} bits of an ID.`) : null;
  if (!errorsBox.validity.valid) {
    return isMeant ? doubt(`The wrong bits must be a whole number from 0 to ${registry.n}.`) : null;
  }

  const maxErrors = Number(errorsBox.value || errorsBox.defaultValue);
  const matches = lookup(registry, word, maxErrors);
  if (matches.length > 1) {
    const count = counted(matches.length, "entry", "entries");
    return { matches, message: `A tie: ${count} are equally near, so the ID names none of them.`, isDoubtful: true };
  }
  if (matches.length === 1 && matches[0].bitErrors > Number(errorsBox.defaultValue)) {
    const message = "This entry is the nearest, but with more wrong bits than the code corrects it may be chance.";
    return { matches, message, isDoubtful: true };
  }
  if (matches.length === 1) return { matches, message: "The ID matches this entry.", isDoubtful: false };
  if (!isMeant) return null;
  const short = digits.length < fullLength ? ` It has ${digits.length} of an ID's ${fullLength} digits.` : "";
  return doubt(`No entry is within ${counted(maxErrors, "bit", "bits")} of that ID at any shift.${short}`);
}

/** What to show for the text in the box: {matches, message, isDoubtful}. */
function answer(text) {
  if (text === "") {
    const matches = registry.entries.map((entry) => ({ entry })).reverse();
    const message = matches.length ? `${counted(matches.length, "entry", "entries")}, the newest first.` : "No entries yet.";
    return { matches, message, isDoubtful: false };
  }
  const byId = answerAsId(asHexadecimal(text, registry.n));
  const matched = new Set(byId?.matches.map((match) => match.entry));
  const byText = find(registry, text).filter((match) => !matched.has(match.entry));
  if (byId === null || (byId.matches.length === 0 && byText.length > 0)) {
    const message = byText.length ? `${counted(byText.length, "entry", "entries")} found.` : "No entry found.";
    return { matches: byText, message, isDoubtful: false };
  }
  const others = byText.length ? ` ${counted(byText.length, "more fits", "more fit")} by name or number.` : "";
  return { matches: byId.matches.concat(byText), message: byId.message + others, isDoubtful: byId.isDoubtful };
}

function search() {
  const { matches, message, isDoubtful } = answer(queryBox.value.trim());
  results = matches;
  statusLine.textContent = message;
  statusLine.classList.toggle("doubt", isDoubtful);
  resultList.replaceChildren();
  showMore();
}

/** A search is kept in the address as #q=..., so that it can be linked to. A browser sends that part to no server. */
function textInAddress() {
  return new URLSearchParams(location.hash.slice(1)).get("q");
}

queryBox.addEventListener("input", search);
errorsBox.addEventListener("input", search);
queryBox.addEventListener("change", () => {
  window.history.replaceState(null, "", `#${new URLSearchParams({ q: queryBox.value })}`);
});
window.addEventListener("hashchange", () => {
  if (textInAddress() === null) return; // A link within the page.
  queryBox.value = textInAddress();
  search();
});
moreButton.addEventListener("click", () => {
  const firstNew = resultList.children.length;
  showMore();
  resultList.children[firstNew].querySelector("summary").focus();
});
document.getElementById("address").textContent = location.protocol === "file:" ? "FOLDER" : new URL(".", location).href;
queryBox.value = textInAddress() ?? queryBox.value;
search();
