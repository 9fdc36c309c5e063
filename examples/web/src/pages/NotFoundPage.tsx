// For what does not exist and for what is hidden: the server does not say which.
import { useState } from "react";
import { Link } from "react-router";
import { useSection } from "../shell/viewer";
import { useTexts } from "../texts";

/** Whether what `key` names has been on screen, so that losing it can be told from a wrong link. */
export function useWasOpen(key: string, isOpen: boolean) {
  const [opened, setOpened] = useState<string>();
  if (isOpen && opened !== key) setOpened(key);
  return opened === key;
}

export function NotFoundPage({ wasOpen = false }: { wasOpen?: boolean }) {
  const t = useTexts();
  const section = useSection();

  if (wasOpen && section) {
    return (
      <div className="not-found" role="status">
        <title>{t.lost}</title>
        <h1>{t.lost}</h1>
        <p className="muted">{t.lostHelp}</p>
        <Link to={section.path}>{t.backTo(section.label)}</Link>
      </div>
    );
  }
  return (
    <div className="not-found">
      <title>{t.notFound}</title>
      <p className="code">404</p>
      <h1>{t.notFound}</h1>
      <Link to="/">{t.toStart}</Link>
    </div>
  );
}
