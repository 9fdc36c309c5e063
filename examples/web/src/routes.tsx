// Which page a path shows. Whether the caller may open it is the server's answer: see RouteGuard.
import { Route, Routes, useSearchParams } from "react-router";
import { SettingsPage } from "./account/Settings";
import { ActivityPage } from "./activity/Activity";
import { ClientPage } from "./clients/ClientPage";
import { ClientsPage } from "./clients/ClientsPage";
import { HoursPage } from "./hours/HoursPage";
import { InvoicePage } from "./invoices/InvoicePage";
import { InvoicesPage } from "./invoices/InvoicesPage";
import { InboxPage } from "./messages/InboxPage";
import { RecordPage } from "./messages/RecordPage";
import { ActivationPage } from "./pages/ActivationPage";
import { DashboardPage } from "./pages/DashboardPage";
import { NotFoundPage } from "./pages/NotFoundPage";
import { AdminPage, PlatformPage } from "./platform/pages";
import { ProjectPage } from "./projects/ProjectPage";
import { ProjectsPage } from "./projects/ProjectsPage";
import { TeamPage } from "./team/TeamPage";

export function Pages() {
  const id = useSearchParams()[0].get("id");
  return (
    <Routes>
      {/* trades */}
      <Route path="/app" element={<DashboardPage />} />
      <Route path="/app/aufnahme" element={<RecordPage />} />
      <Route path="/app/projects" element={<ProjectsPage />} />
      <Route path="/app/projects/:id" element={<ProjectPage />} />
      <Route path="/app/inbox" element={<InboxPage />} />
      <Route path="/app/team" element={<TeamPage />} />

      {/* trades, with examples/timesheets and routes.toml */}
      <Route path="/app/hours" element={<HoursPage />} />
      <Route path="/app/invoices" element={id ? <InvoicePage id={id} /> : <InvoicesPage />} />

      {/* dispatch, and callers with no company */}
      <Route path="/" element={<DashboardPage />} />
      <Route path="/busflow" element={id ? <ProjectPage /> : <ProjectsPage />} />
      <Route path="/adminbereich" element={<AdminPage />} />
      <Route path="/owner-bereich" element={<PlatformPage />} />
      <Route path="/profile" element={<SettingsPage />} />
      <Route path="/activation" element={<ActivationPage />} />

      {/* firm */}
      <Route path="/dashboard" element={<DashboardPage />} />
      <Route path="/clients/create?" element={<ClientsPage />} />
      <Route path="/clients/:id/edit?" element={<ClientPage />} />
      <Route path="/declarations/create?" element={<ProjectsPage />} />
      <Route path="/declarations/:id/edit?" element={<ProjectPage />} />
      <Route path="/team" element={<TeamPage />} />
      <Route path="/activity" element={<ActivityPage />} />
      <Route path="/settings" element={<SettingsPage />} />

      <Route path="*" element={<NotFoundPage />} />
    </Routes>
  );
}
