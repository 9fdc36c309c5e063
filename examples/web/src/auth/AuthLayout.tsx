import type { ReactNode } from "react";

/** The frame of the pages that need no session. */
export function AuthLayout({ title, children }: { title: string; children: ReactNode }) {
  return (
    <main className="auth">
      <title>{title}</title>
      <p className="logo">fieldgate</p>
      <div className="card">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
