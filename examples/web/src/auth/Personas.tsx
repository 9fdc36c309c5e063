// One-click sign-in as the people of `fieldgate demo`. Any other server has none, and this shows nothing.
import { useEffect, useState } from "react";
import { useTexts } from "../texts";
import { Action } from "../ui/Action";
import { useSignIn } from "./useSignIn";

interface Persona {
  label: string;
  email: string;
  password: string;
  company: string | null;
}

async function fetchPersonas(): Promise<Persona[]> {
  const response = await fetch("/demo/personas");
  return response.ok ? ((await response.json()) as Persona[]) : [];
}

export function Personas() {
  const t = useTexts();
  const signIn = useSignIn();
  const [personas, setPersonas] = useState<Persona[]>([]);

  useEffect(() => {
    fetchPersonas().then(setPersonas, () => setPersonas([]));
  }, []);

  if (personas.length === 0) return null;
  const companies = [...new Set(personas.map(({ company }) => company))];
  return (
    <section className="personas">
      <h2>{t.tryAs}</h2>
      {companies.map((company) => (
        <div key={company} className="row">
          <p className="muted">{company ?? t.noCompany}</p>
          {personas
            .filter((persona) => persona.company === company)
            .map(({ label, email, password }) => (
              <Action key={label} run={() => signIn(email, password)}>
                {label}
              </Action>
            ))}
        </div>
      ))}
    </section>
  );
}
