import type { ReactNode } from "react";
import { LanguageSwitch } from "../texts/LanguageSwitch";

/** The frame of the pages that need no session. */
export function AuthLayout({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className="auth">
      <title>{title}</title>
      <div className="heading">
        <p className="logo">fieldgate</p>
        <LanguageSwitch />
      </div>
      <div className="card">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
