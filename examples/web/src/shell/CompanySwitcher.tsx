import { useNavigate } from "react-router";
import { currentSession, setSession } from "../api/session";
import { useTexts } from "../texts";
import { useHolds, useViewer } from "./viewer";

/** Goes by the X-Company-Id header and not by `switchCompany`, which would also move other open tabs. */
export function useSwitchCompany() {
  const navigate = useNavigate();
  return (companyId?: string) => {
    const session = currentSession();
    void navigate("/");
    if (session) setSession({ token: session.token, companyId });
  };
}

export function CompanySwitcher() {
  const t = useTexts();
  const { company, memberships } = useViewer();
  const switchCompany = useSwitchCompany();
  const isStaff = useHolds("PLATFORM_VIEW");

  const names = new Map(memberships.map(({ companyId, companyName }) => [companyId, companyName]));
  // Platform staff can be in a company without a membership, and can leave it again.
  if (company) names.set(company.id, company.name);
  if (!company || (isStaff && memberships.length === 0)) names.set("", isStaff ? t.platform : t.noCompany);

  if (names.size === 1) return <strong className="company">{[...names.values()]}</strong>;
  return (
    <select
      className="company"
      aria-label={t.switchCompany}
      value={company?.id ?? ""}
      onChange={(event) => switchCompany(event.target.value || undefined)}
    >
      {[...names].map(([id, name]) => (
        <option key={id} value={id}>
          {name}
        </option>
      ))}
    </select>
  );
}
