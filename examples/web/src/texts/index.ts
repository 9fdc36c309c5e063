// The app's own texts. Navigation, notices, errors and the empty project list come translated from the server.
import { createContext, useContext } from "react";
import type { Profile } from "../gql/graphql";
import { de, deBusRoutes, type Texts } from "./de";
import { fr } from "./fr";

const BY_PROFILE: Record<Profile, Texts> = { TRADES: de, DISPATCH: deBusRoutes, FIRM: fr };

export const textsFor = (profile?: Profile) => (profile ? BY_PROFILE[profile] : de);

/** Before sign-in there is no profile to go by. */
export const browserTexts = navigator.language.startsWith("fr") ? fr : de;

export const TextsContext = createContext(browserTexts);

export const useTexts = () => useContext(TextsContext);

/** Each passes null on, for a value that is empty or denied. */
export function useFormat() {
  const { locale } = useTexts();
  return {
    money: (cents?: number | null) =>
      cents == null ? null : (cents / 100).toLocaleString(locale, { style: "currency", currency: "EUR" }),
    date: (day?: string | null) =>
      day && new Date(day).toLocaleDateString(locale, { dateStyle: "medium", timeZone: "UTC" }),
    time: (instant: string) =>
      new Date(instant).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" }),
  };
}

/** Makes a label of a name from the server: "SOME_NAME" becomes "Some name". */
export function humanize(name: string) {
  return name.charAt(0).toUpperCase() + name.slice(1).toLowerCase().replaceAll("_", " ");
}
