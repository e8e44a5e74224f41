// The lots as data: unpack the columns that packing.py wrote, and search and sort them. A lot is its row's number.

async function inflate(base64) {
  const letters = atob(base64);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).arrayBuffer();
}

async function unpackTexts(packed) {
  const [lengths, bytes] = await Promise.all([inflate(packed.lengths), inflate(packed.text)]);
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
  const whole = decoder.decode(bytes);
  const isAscii = whole.length === bytes.byteLength; // Then one decoding serves for all, which is much quicker.
  const texts = [];
  let start = 0;
  for (const length of new Uint32Array(lengths)) {
    texts.push(isAscii ? whole.slice(start, start + length) : decoder.decode(new Uint8Array(bytes, start, length)));
    start += length;
  }
  return texts;
}

async function unpackColumn(packed) {
  const values = "text" in packed ? await unpackTexts(packed) : new Float64Array(await inflate(packed.numbers));
  if (!("codes" in packed)) return { values, codes: new Uint32Array(values.length).map((_, row) => row) };
  const Codes = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array }[packed.code_bytes];
  return { values, codes: new Codes(await inflate(packed.codes)) };
}

const packedTable = JSON.parse(document.getElementById("cells").textContent);
const columns = Object.fromEntries(
  await Promise.all(Object.entries(packedTable.columns).map(async ([key, packed]) => [key, await unpackColumn(packed)])),
);

// Returns undefined for an empty cell.
function valueOf(lot, key) {
  const column = columns[key];
  return column?.values[column.codes[lot]];
}

const names = columns.lot.values;
const byAttention = sorted([...names.keys()], "rank", false);

// Spells out control codes, and the marks that reorder text, as the rest of the page does.
function visible(text) {
  return text.replace(/[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufffe\uffff]/g, spelledOut);
}

function spelledOut(letter) {
  const hex = letter.charCodeAt(0).toString(16);
  const spelled = hex.length > 2 ? `\\u${hex}` : `\\x${hex.padStart(2, "0")}`;
  return { "\t": "\\t", "\n": "\\n", "\r": "\\r" }[letter] ?? spelled;
}

// Shows the spaces by which two names may differ, as templates.py does.
function withSpacesShown(name) {
  const spelled = name.replace(/[\xa0\u2000-\u200b\u202f\u205f\u2060\ufeff]/g, spelledOut);
  return spelled.replace(/ {2,}/g, (run) => "␣".repeat(run.length));
}

// Spellings that differ only in case, spaces or Unicode form get one key.
function searchKey(text) {
  const spaced = visible(text.trim()).replace(/[\u200b\u2060]/g, "").replace(/(?:[\s␣]|\\xa0)+/g, " ");
  return spaced.toUpperCase().normalize("NFC");
}

function searchKeys(key) {
  const column = columns[key];
  if (!column) return [];
  column.searchKeys ??= column.values.map(searchKey);
  return column.searchKeys;
}

// Returns the lot of this name, or else of another spelling of it; or -1.
function lotNamed(name) {
  const lot = names.indexOf(name);
  return lot >= 0 ? lot : searchKeys("lot").indexOf(searchKey(name));
}

// Returns the lot that had this name before a rename; or -1.
function lotOnceNamed(name) {
  const wanted = searchKey(name);
  const code = columns.old_names?.values.findIndex((list) => JSON.parse(list).map(searchKey).includes(wanted)) ?? -1;
  return code < 0 ? -1 : columns.old_names.codes.indexOf(code);
}

// Returns the lots whose name, plan or group holds the text. A lot that has or had just that name comes first.
function searched(lots, text) {
  const wanted = searchKey(text);
  if (!wanted) return lots;
  const nameKeys = searchKeys("lot");
  const [isPlanHit, isGroupHit] = ["plan", "group"].map((key) => {
    const hits = searchKeys(key).map((value) => value.includes(wanted));
    return (lot) => hits[columns[key]?.codes[lot]];
  });
  const renamed = lotOnceNamed(text);
  const named = [];
  const others = [];
  for (const lot of lots) {
    if (nameKeys[lot] === wanted || lot === renamed) named.push(lot);
    else if (nameKeys[lot].includes(wanted) || isPlanHit(lot) || isGroupHit(lot)) others.push(lot);
  }
  return named.concat(others);
}

// A filter is a verdict, a disposition, or the key of a column of truth values.
function filtered(lots, word) {
  if (!word) return lots;
  return lots.filter((lot) => valueOf(lot, word) || ["verdict", "disposition"].some((key) => valueOf(lot, key) === word));
}

// Empty cells go last, either way.
function sorted(lots, key, isDescending) {
  const column = columns[key];
  if (!column) return lots;
  column.ranks ??= ranksOf(column.values);
  const byRank = Array.from(column.ranks, () => []);
  const empty = [];
  for (const lot of lots) (byRank[column.ranks[column.codes[lot]]] ?? empty).push(lot);
  if (isDescending) byRank.reverse();
  return byRank.flat().concat(empty);
}

function ranksOf(values) {
  const compare = Array.isArray(values) ? new Intl.Collator(undefined, { numeric: true }).compare : (a, b) => a - b;
  const ranks = new Uint32Array(values.length);
  [...values.keys()].sort((a, b) => compare(values[a], values[b])).forEach((code, rank) => (ranks[code] = rank));
  return ranks;
}
