// Every company on the platform. Staff can enter any of them.
import { useState } from "react";
import { useChange, useData } from "../api/hooks";
import { graphql } from "../gql";
import { CompanyStatus, Profile, type SentInvitationFragment } from "../gql/graphql";
import { useSwitchCompany } from "../shell/CompanySwitcher";
import { Control } from "../shell/Control";
import { InvitationLink } from "../team/InvitationLink";
import { useTexts } from "../texts";
import { Choice } from "../ui/Action";
import { DialogButton } from "../ui/DialogButton";
import { Field, Form, Select, type Values } from "../ui/Form";
import { Card, Summary } from "../ui/layout";
import { List } from "../ui/List";

const COMPANIES = graphql(`
  query Companies($first: Int!, $after: String) {
    companies(first: $first, after: $after) {
      nodes {
        id
        name
        profile
        status
      }
      pageInfo {
        ...NextPage
      }
    }
  }
`);
const CREATE_COMPANY = graphql(`
  mutation CreateCompany($name: String!, $profile: Profile!, $adminEmail: String!) {
    createCompany(name: $name, profile: $profile, adminEmail: $adminEmail) {
      ...SentInvitation
    }
  }
`);
const SET_STATUS = graphql(`
  mutation SetCompanyStatus($id: ID!, $status: CompanyStatus!) {
    setCompanyStatus(id: $id, status: $status) {
      id
      status
    }
  }
`);

export function Companies() {
  const t = useTexts();
  const { data, loadMore } = useData(COMPANIES, { first: 50 });
  const createCompany = useChange(CREATE_COMPANY);
  const setStatus = useChange(SET_STATUS);
  const switchCompany = useSwitchCompany();
  const [sent, setSent] = useState<SentInvitationFragment | null>();

  async function create({ text }: Values) {
    const company = {
      name: text("name"),
      profile: text("profile") as Profile,
      adminEmail: text("adminEmail"),
    };
    setSent((await createCompany(company))?.createCompany);
  }

  const profiles = Object.values(Profile).map((id) => ({ id, name: t.profiles[id] }));
  const actions = (
    <Control permission="PLATFORM_MANAGE">
      <DialogButton title={t.newCompany} className="primary">
        {(close) => (
          <Form submit={t.save} onSubmit={(values) => create(values).then(close)}>
            <Field label={t.name} name="name" required />
            <Select label={t.business} name="profile" options={profiles} required />
            <Field label={t.firstInvitation} name="adminEmail" type="email" required />
          </Form>
        )}
      </DialogButton>
    </Control>
  );
  return (
    <Card title={t.companies} actions={actions}>
      {sent && <InvitationLink sent={sent} />}
      <List of={data?.companies} loadMore={loadMore}>
        {({ id, name, profile, status }) => (
          <li key={id} aria-label={name}>
            <Summary name={name} details={[t.profiles[profile], t.companyStatus[status]]} />
            <div className="row">
              <Control permission="PLATFORM_MANAGE">
                <Choice
                  label={t.status}
                  value={status}
                  options={Object.values(CompanyStatus)}
                  nameOf={(option) => t.companyStatus[option]}
                  run={(status) => setStatus({ id, status })}
                />
              </Control>
              <button onClick={() => switchCompany(id)}>{t.open}</button>
            </div>
          </li>
        )}
      </List>
    </Card>
  );
}
