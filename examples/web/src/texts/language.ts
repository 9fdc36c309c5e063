// The language of the app and of the server's answers: the one that was picked, or else the browser's.
import { makeVar } from "@apollo/client";

export const LANGUAGES = { de: "Deutsch", en: "English", fr: "Français" };

export type Language = keyof typeof LANGUAGES;

const STORAGE_KEY = "fieldgate.language";

const languageOf = (tag: string | null) => tag?.split("-")[0] ?? "";
const isSpoken = (name: string): name is Language => Object.hasOwn(LANGUAGES, name);

export const currentLanguage = makeVar<Language>(
  [localStorage.getItem(STORAGE_KEY), ...navigator.languages].map(languageOf).find(isSpoken) ?? "en",
);
document.documentElement.lang = currentLanguage();

export function setLanguage(language: Language) {
  localStorage.setItem(STORAGE_KEY, language);
  document.documentElement.lang = language;
  currentLanguage(language);
}

/** For dates and amounts, with the browser's region where it names one: "en-GB" for "en". */
export const localeOf = (language: Language) =>
  navigator.languages.find((tag) => languageOf(tag) === language) ?? language;
