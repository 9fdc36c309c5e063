// The app's own texts. Navigation, roles, notices, errors and the empty project list come translated from the server.
import { useReactiveVar } from "@apollo/client/react";
import { useContext } from "react";
import { ViewerContext } from "../shell/viewer";
import { de } from "./de";
import { en } from "./en";
import { fr } from "./fr";
import { currentLanguage, localeOf } from "./language";

const TEXTS = { de, en, fr };

/** Each profile has its own word for a project. */
export function useTexts() {
  const profile = useContext(ViewerContext)?.company?.profile;
  return TEXTS[useReactiveVar(currentLanguage)][profile ?? "TRADES"];
}

/** `money` and `date` pass null on, for a value that is empty or denied. */
export function useFormat() {
  const locale = localeOf(useReactiveVar(currentLanguage));
  return {
    money: (cents?: number | null) =>
      cents == null ? null : (cents / 100).toLocaleString(locale, { style: "currency", currency: "EUR" }),
    date: (day?: string | null) =>
      day && new Date(day).toLocaleDateString(locale, { dateStyle: "medium", timeZone: "UTC" }),
    month: (day: string) =>
      new Date(day).toLocaleDateString(locale, { month: "long", year: "numeric", timeZone: "UTC" }),
    time: (instant: string) =>
      new Date(instant).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" }),
    hours: (minutes: number) =>
      `${String(Math.floor(minutes / 60))}:${String(minutes % 60).padStart(2, "0")} h`,
  };
}
