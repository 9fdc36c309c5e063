import { useApolloClient, useReactiveVar } from "@apollo/client/react";
import { useTexts } from ".";
import { reload } from "../api/client";
import { currentLanguage, LANGUAGES, setLanguage, type Language } from "./language";

export function LanguageSwitch() {
  const t = useTexts();
  const client = useApolloClient();
  const language = useReactiveVar(currentLanguage);

  function pick(picked: Language) {
    setLanguage(picked);
    // The navigation and the roles' labels are the server's.
    void reload(client);
  }

  return (
    <label className="inline">
      {t.language}
      <select value={language} onChange={({ target }) => pick(target.value as Language)}>
        {Object.entries(LANGUAGES).map(([id, name]) => (
          <option key={id} value={id} lang={id}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}
