// Loads the viewer, and sets the colours of the company's profile.
import { useEffect, type ReactNode } from "react";
import { useData } from "../api/hooks";
import { AuthLayout } from "../auth/AuthLayout";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { VIEWER, ViewerContext } from "./viewer";

export function ViewerProvider({ children }: { children: ReactNode }) {
  const t = useTexts();
  const { latest, error, refetch } = useData(VIEWER, {});
  const viewer = latest?.viewer;
  const profile = viewer?.company?.profile;

  useEffect(() => {
    const page = document.documentElement;
    page.dataset.profile = profile;
    return () => {
      delete page.dataset.profile;
    };
  }, [profile]);

  if (!viewer) {
    return (
      error && (
        <AuthLayout title={t.failed}>
          <Action run={refetch}>{t.retry}</Action>
        </AuthLayout>
      )
    );
  }
  return <ViewerContext value={viewer}>{children}</ViewerContext>;
}
