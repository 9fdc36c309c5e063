import { Navigate } from "react-router";
import { useViewer } from "../shell/viewer";
import { useTexts } from "../texts";
import { Card, Page } from "../ui/layout";

/** Where the server sends a caller who has no company. */
export function ActivationPage() {
  const t = useTexts();
  const { user, company } = useViewer();
  if (company) return <Navigate to="/" replace />;
  return (
    <Page title={t.activation}>
      <Card>
        <p>{t.activationHelp(user.email ?? user.name)}</p>
      </Card>
    </Page>
  );
}
