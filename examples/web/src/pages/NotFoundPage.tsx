import { Link } from "react-router";
import { useTexts } from "../texts";

/** For what does not exist and for what is hidden: the server does not say which. */
export function NotFoundPage() {
  const t = useTexts();
  return (
    <div className="not-found">
      <title>{t.notFound}</title>
      <p>404</p>
      <h1>{t.notFound}</h1>
      <Link to="/">{t.toStart}</Link>
    </div>
  );
}
