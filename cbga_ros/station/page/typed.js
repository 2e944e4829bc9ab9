// Reads what people type into the fields of a form. What cannot be read is given back as it was typed.

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const DECIMAL_COMMA = /^[-+]?\d+,\d{1,2}$/; // with three digits, the comma may part thousands
const TOKEN = /"(?:\\.|[^"\\])*"|'[^']*'|[^\s[\]{}:,"'][^[\]{}:,]*/g;

export function readNumber(text) {
  const plain = DECIMAL_COMMA.test(text) ? text.replace(",", ".") : text;
  return NUMBER.test(plain) && Number.isFinite(Number(plain)) ? Number(plain) : text;
}

/** Such as `25`, `12.5` or `12:30`, as seconds. */
export function readMinutes(text) {
  const [, minutes, seconds] = text.match(/^(\d+):([0-5]\d)$/) ?? [];
  if (seconds) return 60 * minutes + Number(seconds);
  const number = readNumber(text.replace(/\s*min(utes?)?$/i, ""));
  return typeof number === "number" ? Math.round(6000 * number) / 100 : text;
}

export function readNames(text) {
  const names = text.split(",").map((name) => name.trim());
  return names.filter(Boolean);
}

/** JSON, or a line of a mission file such as `{every: 20}`, whose words need no quotes. */
export function readValue(text) {
  const asJson = (token) => {
    const word = token.trim();
    if (word.startsWith('"') || /^(true|false|null|-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?)$/.test(word)) return word;
    return JSON.stringify(word.startsWith("'") ? word.slice(1, -1) : word);
  };
  try {
    return JSON.parse(text.replace(TOKEN, asJson));
  } catch {
    return text;
  }
}

/** Keys and values, with or without their braces. */
export function readMapping(text) {
  const value = readValue(text.startsWith("{") ? text : `{${text}}`);
  return typeof value === "string" ? text : value;
}

/** Degrees in any of their usual forms, latitude first unless letters say otherwise. Throws if they are none. */
export function readDegrees(typed) {
  const link = typed.match(/(?:@|geo:|[?&](?:q|ll)=|#map=\d+\/)(-?[\d.]+)[,/](-?[\d.]+)/);
  const text = link ? `${link[1]} ${link[2]}` : typed.toUpperCase().replaceAll("−", "-").trim();
  const hasDecimalCommas = !text.includes(".") && text.match(/\d,\d/g)?.length === 2;
  const plain = hasDecimalCommas ? text.replace(/(\d),(\d)/g, "$1.$2") : text;
  const [first, second] = halvesOf(plain.match(/-?\d+(\.\d+)?|[NSEW]/g) ?? []).map(angleOf);
  const [lat, lon] = first?.isLongitude || second?.isLatitude ? [second, first] : [first, second];
  const isPlace = lat && lon && !lat.isLongitude && !lon.isLatitude && !/[A-DF-MO-RT-VX-Z]/.test(plain);
  if (!isPlace) throw new Error(`Type a latitude and a longitude, as in 47.3977, 8.5456 or 47°23'52"N 8°32'44"E.`);
  if (Math.abs(lat.degrees) > 90) throw new Error("The latitude comes first, and is at most 90.");
  if (Math.abs(lon.degrees) > 180) throw new Error("A longitude is at most 180.");
  return { lat: Number(lat.degrees.toFixed(7)), lon: Number(lon.degrees.toFixed(7)) };
}

const isLetter = (token) => /[NSEW]/.test(token);

/** Each letter stands before its numbers, or each after. With no letters, both halves have as many numbers. */
function halvesOf(tokens) {
  const letters = tokens.flatMap((token, index) => (isLetter(token) ? [index] : []));
  if (letters.length !== 2 && (letters.length || tokens.length % 2)) return [];
  const middle = !letters.length ? tokens.length / 2 : letters[0] === 0 ? letters[1] : letters[0] + 1;
  return [tokens.slice(0, middle), tokens.slice(middle)];
}

/** Degrees, and perhaps minutes and seconds. Null if the numbers are not that. */
function angleOf(tokens) {
  const [letter = "", numbers] = [tokens.find(isLetter), tokens.filter((token) => !isLetter(token))];
  const [degrees, ...parts] = numbers.map(Number);
  const isWhole = numbers.slice(0, -1).every((number) => !number.includes("."));
  if (!numbers.length || parts.length > 2 || !isWhole || parts.some((part) => part < 0 || part >= 60)) return null;
  const size = Math.abs(degrees) + (parts[0] ?? 0) / 60 + (parts[1] ?? 0) / 3600;
  const isNegative = numbers[0].startsWith("-") || /[SW]/.test(letter);
  return { degrees: isNegative ? -size : size, isLatitude: /[NS]/.test(letter), isLongitude: /[EW]/.test(letter) };
}
