"use strict";
// Find entries by ID and by text. Nothing here touches the page.

const WORD_BITS = 32; // The widest integer that JavaScript's bit operations take.
const WORD_DIGITS = WORD_BITS / 4;
const ALPHA5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"; // In a catalogue number, these stand for the leading 10 to 33.
const FIRST_LAUNCH_YEAR = 57; // Of the 1900s. A smaller two-digit year is of the 2000s.

/** The registry, ready to search, from the data that _page.py writes. */
function readRegistry({ n, w, occasions, clocks, entries: rows }) {
  const width = Math.ceil(n / WORD_BITS);
  const ids = new Int32Array(rows.length * width);
  const entries = rows.map(([id, steps], index) => {
    pack(id.slice("0x".length), ids, index * width, width);
    const history = steps.map(([occasion, clock, state, name, norad, cospar, operator, launch]) => (
      { occasion: occasions[occasion], clock: clocks[clock], state, name, norad, cospar, operator, launch }
    ));
    const now = history[history.length - 1];
    return { id, now, history, foldedName: fold(now.name) };
  });
  return { n, w, width, ids, entries };
}

/** Write a hexadecimal number to `width` words from `start`, the least significant first. */
function pack(digits, words, start, width) {
  for (let word = 0, end = digits.length; word < width && end > 0; word++, end -= WORD_DIGITS) {
    words[start + word] = parseInt(digits.slice(Math.max(0, end - WORD_DIGITS), end), 16);
  }
}

/** The number of ones in a word, summed in pairs, then fours, then bytes. */
function countOnes(word) {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The digits of text that is hexadecimal, in any case, with or without 0x, spaces and underscores; else null. */
function hexDigits(text) {
  const found = /^(?:0x)?([0-9a-f]+)$/i.exec(text.replace(/[\s_]/g, ""));
  return found && found[1];
}

/**
 * An ID of `n` bits in hexadecimal, if the text gives it as bits or as the bytes of a C header; else the text itself.
 * A header's bytes are in sending order, so the last one is padded at its end.
 */
function asHexadecimal(text, n) {
  const hexadecimal = (word) => `0x${word.toString(16).padStart(Math.ceil(n / 4), "0")}`;
  const bits = text.replace(/^0b|[\s_,[\]]/g, "");
  if (bits.length === n && /^[01]+$/.test(bits)) return hexadecimal(BigInt(`0b${bits}`));
  const bytes = text.match(/\b0x[0-9a-f]{2}\b/gi) ?? [];
  if (bytes.length !== Math.ceil(n / 8)) return text;
  const padded = BigInt(`0x${bytes.map((byte) => byte.slice("0x".length)).join("")}`);
  return hexadecimal(padded >> BigInt(8 * bytes.length - n));
}

/**
 * As Registry.lookup: the entry whose ID is nearest to the BigInt `word` at any shift, or all those that tie.
 * Gives [{entry, shift, bitErrors}], which is empty if none is within `maxErrors`.
 */
function lookup({ n, w, width, ids, entries }, word, maxErrors) {
  const bits = word.toString(2).padStart(n, "0");
  // Every ID has w ones, which rules out at once a name or a number that happens to be hexadecimal.
  if (Math.abs(bits.replaceAll("0", "").length - w) > maxErrors) return [];

  // Rotating an ID left compares the same bits as rotating the word right, which need be done only once.
  const turned = new Int32Array(n * width);
  for (let shift = 0; shift < n; shift++) {
    const rotation = BigInt(`0b${bits.slice(n - shift)}${bits.slice(0, n - shift)}`);
    pack(rotation.toString(16), turned, shift * width, width);
  }

  let nearest = [];
  let limit = Math.min(maxErrors, n);
  entries.forEach((entry, index) => {
    if (entry.now.state === "void") return;
    const aligned = align(ids, index * width, turned, width, limit);
    if (aligned === null) return;
    if (aligned.bitErrors < limit) nearest = [];
    limit = aligned.bitErrors;
    nearest.push({ entry, ...aligned });
  });
  return nearest;
}

/** The least distance of the ID at `start` to a turned word, and the first shift with it; null if past `limit`. */
function align(ids, start, turned, width, limit) {
  let best = null;
  for (let at = 0; at < turned.length; at += width) {
    let bitErrors = 0;
    for (let word = 0; word < width && bitErrors <= limit; word++) {
      bitErrors += countOnes(ids[start + word] ^ turned[at + word]);
    }
    if (bitErrors <= limit) {
      best = { shift: at / width, bitErrors };
      limit = bitErrors - 1;
    }
  }
  return best;
}

/** Text without its case, accents, spaces and dashes, so that "starlink 1007" finds STARLINK-1007. */
function fold(text) {
  return text.normalize("NFKD").toUpperCase().replace(/[\u0300-\u036f\s_\p{Pd}]/gu, "") || text.trim();
}

/** The catalogue number in text such as 25544, 00965, 44,859, T0288 or NORAD 965; else NaN, which equals nothing. */
function parseNorad(text) {
  const number = text.toUpperCase().replace(/^NORAD|[\s,]/g, "");
  if (/^[0-9]+$/.test(number)) return Number(number);
  if (/^[A-Z][0-9]{4}$/.test(number) && ALPHA5.includes(number[0])) {
    return Number(`${10 + ALPHA5.indexOf(number[0])}${number.slice(1)}`);
  }
  return NaN;
}

/** The long form of a designator such as 98067A, or of a launch's, which has no letters; else null. */
function parseCospar(text) {
  const found = /^((?:19|20)?[0-9]{2})[-\u2013 ]?([0-9]{3}) ?([A-Z]{0,3})$/.exec(text.toUpperCase());
  if (found === null) return null;
  const [, year, launch, piece] = found;
  if (year.length === 4) return `${year}-${launch}${piece}`;
  const century = Number(year) >= FIRST_LAUNCH_YEAR ? "19" : "20";
  return `${century}${year}-${launch}${piece}`;
}

/** The entries that answer to some text, the closest fits first. Gives [{entry, formerName}]. */
function find({ entries }, text) {
  const folded = fold(text);
  const norad = parseNorad(text);
  const cospar = parseCospar(text) ?? text;
  const isLaunch = /^[0-9]{4}-[0-9]{3}$/.test(cospar);

  const answers = new Map(); // Many entries share an operator or a launch, so each is folded only once.
  function holdsText(label) {
    if (label === null) return false;
    if (!answers.has(label)) answers.set(label, fold(label).includes(folded));
    return answers.get(label);
  }

  const [exact, starting, containing, former, related] = [[], [], [], [], []];
  for (const entry of entries) {
    const { now, history, foldedName } = entry;
    if (foldedName === folded || now.norad === norad || now.cospar === cospar) {
      exact.push({ entry });
    } else if (foldedName.startsWith(folded)) {
      starting.push({ entry });
    } else if (foldedName.includes(folded)) {
      containing.push({ entry });
    } else {
      const earlier = history.find((step) => step.name !== now.name && holdsText(step.name));
      if (earlier) {
        (fold(earlier.name) === folded ? exact : former).push({ entry, formerName: earlier.name });
      } else if ((isLaunch && now.cospar?.startsWith(cospar)) || holdsText(now.operator) || holdsText(now.launch)) {
        related.push({ entry });
      }
    }
  }
  return exact.concat(starting, containing, former, related);
}
