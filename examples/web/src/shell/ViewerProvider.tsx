// Loads the viewer, and sets the language and colours of the company's profile.
import { useEffect, type ReactNode } from "react";
import { useData } from "../api/hooks";
import { AuthLayout } from "../auth/AuthLayout";
import { browserTexts, textsFor, TextsContext } from "../texts";
import { Action } from "../ui/Action";
import { VIEWER, ViewerContext } from "./viewer";

export function ViewerProvider({ children }: { children: ReactNode }) {
  const { latest, error, refetch } = useData(VIEWER, {});
  const viewer = latest?.viewer;
  const profile = viewer?.company?.profile;
  const texts = textsFor(profile);

  useEffect(() => {
    const page = document.documentElement;
    page.lang = texts.locale;
    page.dataset.profile = profile;
    return () => {
      page.lang = browserTexts.locale;
      delete page.dataset.profile;
    };
  }, [profile, texts]);

  if (!viewer) {
    return (
      error && (
        <AuthLayout title={browserTexts.failed}>
          <Action run={refetch}>{browserTexts.retry}</Action>
        </AuthLayout>
      )
    );
  }
  return (
    <ViewerContext value={viewer}>
      <TextsContext value={texts}>{children}</TextsContext>
    </ViewerContext>
  );
}
