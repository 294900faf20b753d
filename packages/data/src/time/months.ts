const ENGLISH = "january february march april may june july august september october november december".split(" ");
const LANGUAGES = ["de", "fr", "es", "it", "pt", "nl", "sv", "da"];

const fold = (word: string): string =>
  word
    .normalize("NFD")
    .replace(/\p{M}|\./gu, "")
    .toLowerCase();

let foreign: (readonly [name: string, month: number])[] | undefined;

/** Each language is asked for by name, so the machine's own locale plays no part. */
function foreignNames(): (readonly [string, number])[] {
  foreign ??= [
    ["mrz", 3],
    ["mrt", 3],
    ...LANGUAGES.flatMap((language) => {
      const format = new Intl.DateTimeFormat(language, { month: "long", timeZone: "UTC" });
      return ENGLISH.map((_, month) => [fold(format.format(Date.UTC(2000, month, 1))), month + 1] as const);
    }),
  ];
  return foreign;
}

/** The month, from 1, that a name or its first three letters or more stand for. */
export function monthOf(word: string): number | undefined {
  if (!/^\p{L}{3,10}\.?$/u.test(word)) return undefined;
  const start = fold(word);
  const english = ENGLISH.findIndex((name) => name.startsWith(start));
  if (english >= 0) return english + 1;
  const months = new Set(foreignNames().flatMap(([name, month]) => (name.startsWith(start) ? [month] : [])));
  return months.size === 1 ? [...months][0] : undefined;
}
